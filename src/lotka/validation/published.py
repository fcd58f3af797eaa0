"""The papers' printed values beside the example's results, disagreements included."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from lotka.core.bundle import bundled
from lotka.core.columns import DAYS_PER_YEAR, KEY, SITE
from lotka.core.prose import place_name
from lotka.core.settings import Assumptions
from lotka.demography.census import hunting_mortality
from lotka.demography.draws import INTERVAL_LEVELS
from lotka.demography.euler import removable_share
from lotka.demography.methods import METHODS, charnov_zuo
from lotka.demography.methods.hone import even_levels
from lotka.demography.methods.slade import constant_survival, implied_adult_survival, juvenile_survival_for
from lotka.demography.survivorship.curves import beta_survivorship
from lotka.demography.vitals import Vitals
from lotka.maximum.calibration import Model

# Quantity, published value, ours, tolerance and note.
Check = tuple[str, float, float, float, str]
PRINTED_AS = {
    "lambda_C": "cole",
    "lambda_RR": "robinson_redford",
    "lambda_L": "slade_l",
    "lambda_P": "slade_p",
    "lambda_PL": "slade_pl",
    "lambda_PM": "slade_pm",
}
# Slade's inputs are printed to two places too, so a result may be a whole unit off in the last.
_TWO_PLACES = 0.0101
_HALF_A_PERCENT = 0.005
_PAPERS = Assumptions()

Results = Mapping[str, pd.DataFrame]


def printed(name: str) -> pd.DataFrame:
    return pd.read_csv(bundled(f"resources/published/{name}.csv"), keep_default_na=False, na_values={"h": [""]})


def published_checks(results: Results, model: Model) -> pd.DataFrame:
    """The `published_checks` table, from the example's result tables and the calibration on field rates."""
    sources = {
        "Slade et al. 1998, table 2": [*_table_2(results), *_table_2_summary(results)],
        "Slade et al. 1998, table 3": [*_table_3(results), *_table_3_survival(results)],
        "Life-table handout": _handout(results),
        "Lynch and Fagan 2009": _lynch_fagan(),
        "Charnov and Zuo 2011": _charnov_zuo(),
        "Hone et al. 2010": _hone(model),
    }
    rows = [(source, *check) for source, checks in sources.items() for check in checks]
    checks = pd.DataFrame(rows, columns=["source", "quantity", "published", "ours", "tolerance", "note"])
    return checks.assign(agrees=(checks["ours"] - checks["published"]).abs() <= checks["tolerance"] + 1e-12)


def _lambdas(table: pd.DataFrame, results: Results) -> Iterator[Check]:
    ours = results["growth_rates"].query("status == 'ok' and basis == 'traits'")
    ours = ours.set_index([*KEY, "method"])["lambda"]
    for row in table.drop_duplicates(KEY).to_dict("records"):
        for column in PRINTED_AS.keys() & row.keys():
            value = ours.get((row["species"], row["population"], PRINTED_AS[column]), np.nan)
            quantity = f"{place_name(row['species'], row['population'])}: {METHODS[PRINTED_AS[column]].symbol}"
            yield quantity, row[column], value, max(_TWO_PLACES, row[column] / 1000), ""


def _with_parameters(name: str, results: Results) -> pd.DataFrame:
    ours = results["traits"][[*KEY, "alpha_y", "omega_y", "fecundity", "survival_to_first_reproduction"]]
    return printed(name).merge(ours, on=KEY, how="left")


def _table_2(results: Results) -> Iterator[Check]:
    table = _with_parameters("slade1998_table2", results)
    yield from _lambdas(table, results)
    ours = implied_adult_survival(table["alpha_y"], table["omega_y"], table["survival_to_first_reproduction"], _PAPERS)
    for row, value in zip(table.itertuples(), ours, strict=True):
        yield f"{place_name(row.species, row.population)}: p′", row.p_prime, value, _TWO_PLACES, ""


def _table_2_summary(results: Results) -> Iterator[Check]:
    scores = results["method_accuracy"].query("basis == 'traits'").set_index(["method", "subset"])

    def ours(method: str, subset: str, column: str) -> float:
        return scores[column].get((method, subset), np.nan)

    for method, deviation, correlation in (
        ("robinson_redford", 0.50, -0.06),
        ("slade_l", 0.31, 0.55),
        ("slade_p", 0.36, 0.79),
        ("slade_pl", 0.10, 0.90),
        ("slade_pm", 0.08, 0.94),
    ):
        symbol = METHODS[method].symbol
        yield (
            f"Mean deviation from λ_COM: {symbol}",
            deviation,
            ours(method, "all", "mean_absolute_deviation"),
            0.011,
            "",
        )
        yield f"Correlation with λ_COM: {symbol}", correlation, ours(method, "all", "correlation"), 0.011, ""
    for method, below, short, long in (("robinson_redford", 5, 0.22, 0.945), ("slade_l", 6, 0.585, 0.918)):
        symbol = METHODS[method].symbol
        count = ours(method, "all", "share_below_reference") * ours(method, "all", "n")
        yield f"Populations below λ_COM: {symbol}", below, count, 0, "From the text."
        for subset, value in (("short_lived", short), ("long_lived", long)):
            quantity = f"Correlation with λ_COM, {subset.replace('_', '-')}: {symbol}"
            yield quantity, value, ours(method, subset, "correlation"), 0.011, "From the text."


def _table_3(results: Results) -> Iterator[Check]:
    table = _with_parameters("slade1998_table3", results)
    yield from _lambdas(table, results)
    verdicts = results["harvest"].query("basis == 'traits'")
    # The paper's own test. Its rates of 0.00 are small harvests rounded down, which exceed any negative limit.
    over = (
        (verdicts["harvest_rate"] > verdicts["allowable_rate"]).groupby([verdicts["species"], verdicts["method"]]).any()
    )
    for row in table.drop_duplicates(KEY).itertuples():
        name = place_name(row.species, row.population)
        yield f"{name}: p", row.p, float(constant_survival(np.array(row.omega_y), _PAPERS)), _TWO_PLACES, ""
        for method, said in (("robinson_redford", row.over_RR), ("slade_l", row.over_L)) if not np.isnan(row.h) else ():
            ours = float(over.get((row.species, method), np.nan))
            yield f"{name}: overharvested by {METHODS[method].symbol}", float(said == "yes"), ours, 0, ""


def _table_3_survival(results: Results) -> Iterator[Check]:
    """h is printed to two places, so the tolerance is what h ± 0.005 allows, plus the rounding of the result."""
    table = _with_parameters("slade1998_table3", results).dropna(subset="h")
    ours = results["harvest"].query("basis == 'traits' and method == 'cole'")[[*SITE, "required_juvenile_survival"]]
    table = table.merge(ours, on=SITE, how="left")
    h, alpha, omega, b = table[["h", "alpha_y", "omega_y", "fecundity"]].to_numpy(float).T
    low, high = (
        juvenile_survival_for(hunting_mortality(np.maximum(h + shift, 0)), alpha, omega, b, 1.0)
        for shift in (-_HALF_A_PERCENT, _HALF_A_PERCENT)
    )
    for row, least, most in zip(table.itertuples(), low, high, strict=True):
        quantity = f"{place_name(row.species, row.population, row.site)}: required juvenile survival"
        value, published = row.required_juvenile_survival, float(row.l_alpha_sus.rstrip("+"))
        allowed = f"The printed h allows {least:.3f} to {most:.3f}."
        if row.l_alpha_sus.endswith("+"):
            value, allowed = min(value, published), f"Printed as 1.0+, so ours is capped at 1. {allowed}"
        yield (
            quantity,
            published,
            value,
            max(most - value if published > value else value - least, 0) + _HALF_A_PERCENT,
            allowed,
        )


def _handout(results: Results) -> Iterator[Check]:
    bat = "species == 'Myotis lucifugus'"
    if (summary := results["life_table_summary"].query(bat)).empty:
        return
    for column, name, value, unit in (
        ("net_reproductive_rate", "R0", 1.10, 0.01),
        ("generation_time_y", "G", 2.89, 0.01),
        ("r_approx", "approximate r", 0.033, 0.001),
        ("lambda_approx", "approximate λ", 1.034, 0.001),
    ):
        yield f"Bat: {name}", value, summary[column].iloc[0], unit, ""
    table = results["life_tables"].query(bat)
    for column, values, unit in (
        ("sx", (0.4, 0.7, 0.5, 0), 0.01),
        ("lx", (1, 0.4, 0.28, 0.14), 0.01),
        ("ex", (0.82, 1.05, 0.5, 0), 0.01),
        ("residual_reproduction", (1.1, 2.75, 2.5, 2), 0.01),
        ("stable_age_share", (0.563, 0.218, 0.148, 0.071), 0.001),
    ):
        for age, value, ours in zip(table["age_y"], values, table[column], strict=False):
            yield f"Bat: {column} at age {age:g}", value, ours, unit, ""
    for size in results["projections"].query(f"{bat} and year == 10")["population_size"]:
        yield ("Bat: N after 10 years, from 100", 139, size, 1, "The handout uses r = 0.033; the exact root is 0.0341.")


def _lynch_fagan() -> Iterator[Check]:
    from scipy.optimize import curve_fit

    # The paper gives no ω for the vole. At this rate of growth any ω past a year gives the same r.
    values = {"alpha": 39 / DAYS_PER_YEAR, "omega": 2.0, "b": 25.2, "litters": 12.0, "spacing": 1 / 12}
    arrays: dict[str, Any] = {name: np.array([value]) for name, value in values.items()}
    vole = Vitals(**arrays)
    yield "Bank vole: r by Cole", 30.2, METHODS["cole"].rate(vole, _PAPERS)[0], 0.1, ""
    yield ("Bank vole: r by step", 11.4, METHODS["step"].rate(vole, _PAPERS)[0], 0.1, "From 'about 2.1' daughters.")
    ages = np.linspace(0, 1, 1001)
    shapes, _ = curve_fit(lambda age, a, b: beta_survivorship(age, a, b, 1.0), ages, np.exp(-5 * ages), (1, 3))
    for name, value, ours in zip("ab", (0.80, 3.38), shapes, strict=True):
        yield (f"Beta fit to the exponential: {name}", value, ours, 0.01, "On 1,001 ages; their grid is not stated.")


def _charnov_zuo() -> Iterator[Check]:
    ratio = float(charnov_zuo.threshold_ratio(0.6, 2.0))
    yield "C at αM = 0.6 and R0max = 2", 0.49, ratio, 0.005, ""
    yield "k in C = k ln R0max", 0.71, ratio / np.log(2), 0.005, ""
    yield (
        "Intercept of ln F on ln W",
        -1.09,
        np.log(ratio * charnov_zuo.mortality_from_mass(np.ones(1)))[0],
        0.005,
        "",
    )


def _hone(model: Model) -> Iterator[Check]:
    line, alpha = model.field.on_alpha, np.array([2.0])
    low, high = line.quantiles(alpha, np.zeros(1), line.t(INTERVAL_LEVELS))[0]
    spread = line.quantiles(alpha, np.zeros(1), line.t(even_levels(1000)))
    note = "At α = 2 years. The paper's ages and coefficients are not available."
    yield "Tasmanian devil: r", 0.6, line.median(alpha)[0], 0.05, f"{note} Ours is a median; theirs may be a mean."
    yield "Tasmanian devil: r, 2.5%", 0.05, low, 0.005, note
    yield "Tasmanian devil: r, 97.5%", 2.39, high, 0.005, note
    yield "Tasmanian devil: proportion removable", 0.34, removable_share(spread).mean(), 0.005, note
