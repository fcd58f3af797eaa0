import math
import re

import pytest

import lotka
from docs.generate import regenerated
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("[cr]*/README.md")]


def test_reference_tables_are_current():
    stale = [page.name for page, text in regenerated().items() if page.read_text(encoding="utf-8") != text]
    assert not stale, "run `make docs`"


def test_links_between_pages_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            linked = page.parent / target if target else page
            assert linked.exists(), f"{page.name} links to {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_rule_graph_names_every_rule():
    rules = re.findall(
        r"^(?:rule|checkpoint) (\w+):",
        "".join(path.read_text() for path in ROOT.glob("workflow/rules/*.smk")),
        re.MULTILINE,
    )
    graph = re.search(
        r"```mermaid\n.*?\n(.*?)```", (ROOT / "docs/architecture.md").read_text(encoding="utf-8"), re.DOTALL
    )[1]
    assert set(re.findall(r"\w+", graph)) == set(rules)


@pytest.mark.filterwarnings("ignore::lotka.DataWarning")
def test_the_python_example_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    page, names = (ROOT / "docs/python.md").read_text(encoding="utf-8"), {}
    exec("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    assert names["verdicts"]["hunting_mortality"].item() == pytest.approx(math.log(640 / 600))
    assert names["line"]["status"][0] == "ok"
    assert all(name in page for name in lotka.__all__)


def test_the_citation_has_the_version():
    assert f"version: {lotka.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
