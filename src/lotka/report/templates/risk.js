const RISK = DATA.risk, HUNTED = "#b34700", SPARED = "#00598c";
const chance = (p) => (p > 0.99 ? ">\u00a099%" : p < 0.01 ? "<\u00a01%" : `${Math.round(100 * p)}%`);
const rounded = (value) => (value >= 10 ? Math.round(value) : Number(value.toFixed(1))).toLocaleString("en");
const shareText = (rate) => `${rounded(100 * rate)}%`;

function fanChart({ fan, spared, size }, width) {
  const years = [0, ...fan.map(([year]) => year)], left = 58, right = width - 12;
  const band = (column) => [1, ...fan.map((row) => row[column])], unhunted = [1, ...spared];
  const top = Math.max(1.3, 1.15 * Math.max(...unhunted, ...band(4)), Math.min(Math.max(...band(5)), 3));
  const x = (year) => left + (year / years.at(-1)) * (right - left), y = (share) => 190 - (Math.min(share, top) / top) * 172;
  const points = (sizes) => sizes.map((share, index) => `${x(years[index])},${y(share)}`);
  const area = (low, high) => shape("polygon", { points: [...points(band(low)), ...points(band(high)).reverse()].join(" "), fill: HUNTED, opacity: 0.18 });
  const line = (sizes, stroke, dashes) => shape("polyline", { points: points(sizes).join(" "), fill: "none", stroke, "stroke-width": 2, "stroke-dasharray": dashes });
  const step = [0.5, 1, 2, 5, 10, 50, 1e3].find((candidate) => top / candidate < 5) ?? top;
  const ticks = Array.from({ length: Math.floor(top / step) + 1 }, (_, index) => index * step);
  return shape(
    "svg",
    { width, viewBox: `0 0 ${width} 226`, role: "img", "aria-label": "The projected population, with today's harvest and without" },
    label(0, 10, size ? "Animals" : "Share of today's size", { fill: QUIET }),
    ticks.map((share) => [segment(left, y(share), right, y(share), LINE), label(left - 6, y(share) + 4, size ? rounded(share * size) : shareText(share), { "text-anchor": "end", fill: QUIET })]),
    area(1, 5), area(2, 4),
    [0.5, RISK.collapse].map((share) => segment(left, y(share), right, y(share), INK, { "stroke-dasharray": "1 3" })),
    line(unhunted, SPARED, "5 3"), line(band(3), HUNTED, "none"),
    years.filter((year) => year % 10 === 0).map((year) => label(x(year), 206, String(year), { "text-anchor": "middle", fill: QUIET })),
    label((left + right) / 2, 222, "Years from now", { "text-anchor": "middle", fill: QUIET }),
  );
}

function riskPanel(site, width) {
  const harvest = (rate) => (site.size ? `${rounded(rate * site.size)} animals a year` : `${shareText(rate)} a year`);
  const row = (name, chances, attributes = {}) =>
    element("tr", attributes, element("th", { scope: "row" }, name), RISK.horizons.map((_, index) =>
      element("td", { class: "number" }, `${chance(chances[2 * index])} (${chance(chances[2 * index + 1])})`)));
  const point = (index, attributes) => {
    const [rate, ...chances] = site.curve[index];
    return row(harvest(rate) + (index === site.today ? ", as today" : ""), chances, attributes);
  };
  const chosen = element("tbody", { class: "chosen", "aria-live": "polite" });
  const slider = element("input", { type: "range", min: 0, max: site.curve.length - 1, value: site.today, oninput: show });
  function show() {
    chosen.replaceChildren(point(Number(slider.value)));
    slider.setAttribute("aria-valuetext", harvest(site.curve[slider.value][0]));
  }
  show();
  const head = element("tr", {}, element("th", {}, "Chance of halving (of collapse)"), RISK.horizons.map((years) => element("th", { class: "number" }, `${years} years`)));
  return element(
    "div", { class: "risk" },
    element("div", {}, fanChart(site, Math.min(width, 440)),
      element("p", { class: "quiet" }, `Solid: the median with ${site.policy.toLowerCase()}, in bands of 50% and 95%. Dashed: with no harvest. Dotted: halving and collapse.`)),
    element("div", {},
      element("label", { class: "slider" }, site.size ? "Try another offtake" : "Try another harvest rate", slider),
      element("table", {}, element("thead", {}, head), chosen,
        element("tbody", { class: "on-paper-rows" }, site.curve.map((_, index) => index > 0 && index % 2 === 1 && index !== site.today && point(index))),
        element("tbody", {}, site.policies.map(([, ...chances]) => row(`${shareText(site.curve[site.today][0])} of the population a year`, chances)), row("No harvest", site.unhunted))),
      element("p", {}, site.notes[0]), element("p", { class: "quiet" }, site.notes[1])),
  );
}

// A panel is built when it is first opened, so that a thousand sites cost nothing.
function riskDetails(site, summary) {
  const details = element("details", { class: "site" }, element("summary", {}, summary));
  details.build = () => details.children.length === 1 && details.append(riskPanel(site, Math.max(details.clientWidth, 280)));
  details.addEventListener("toggle", details.build);
  return details;
}

function listRisks(box) {
  const more = element("button", { class: "link", type: "button", onclick: add }, "Show more sites");
  function add() {
    const shown = box.querySelectorAll("details").length;
    more.before(...RISK.sites.slice(shown, shown + (shown ? 50 : 12)).map((site) => {
      const place = site.key.slice(1).filter(Boolean).join(", ");
      return riskDetails(site, [element("i", {}, site.key[0]), place && ` (${place})`, `: ${site.brief} `, tag(site.verdict, TAGGED[site.verdict] ?? "plain")]);
    }));
    more.hidden = box.querySelectorAll("details").length === RISK.sites.length;
  }
  box.append(more);
  add();
  if (RISK.sites.length === 1) box.firstChild.open = true;
  addEventListener("beforeprint", () => box.querySelectorAll("details").forEach((details) => (details.build(), (details.open = true))));
}

document.querySelectorAll("#risks").forEach(listRisks);
