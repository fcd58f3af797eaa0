"""The Python interface: data frames in and out, with the same columns as the files."""

import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lotka.core.columns import KEY
from lotka.core.errors import DataWarning, LotkaError, check_choice
from lotka.core.issues import Issues, describe_issue, most_serious_first
from lotka.core.settings import Assumptions, Merging, Simulation
from lotka.demography.bases.derivation import with_parameters
from lotka.demography.euler import two_stage_rate
from lotka.demography.life_tables.columns import fill_life_tables
from lotka.demography.survivorship.curves import MODELS
from lotka.demography.survivorship.fits import fit_curves
from lotka.ingest.dataset import assemble
from lotka.ingest.files.source import Source
from lotka.ingest.life_tables.canonical import build_life_tables
from lotka.ingest.parsing.names import clean_name
from lotka.ingest.parsing.reading import Reading, read_frame_as, read_table
from lotka.ingest.taxa.joins import report_unmatched, unify_populations, unmatched
from lotka.ingest.traits.merge import merge_traits
from lotka.pipeline.in_memory import Analysis
from lotka.pipeline.preparing import atlas_names
from lotka.tables.files import conform

if TYPE_CHECKING:
    from lotka.ingest.matrices.entries import MatrixFile

_ISSUES_SHOWN = 5


def read_traits(
    path: str | Path,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Rows of the `traits` table, from a file. The keywords are those of a file's entry in a config."""
    source = Source.of(path, columns=columns, sheet=sheet, encoding=encoding, decimal=decimal)
    return conform("traits", _traits(read_table(source, "traits")))


def read_life_tables(
    path: str | Path,
    *,
    species: str | None = None,
    census: str | None = None,
    survival_per: str | None = None,
    fecundity_per: str | None = None,
    births_at: str | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Life tables in canonical columns, with `lx` from 1 whatever form the file gave."""
    settings = {"columns": columns, "sheet": sheet, "encoding": encoding, "decimal": decimal}
    settings |= {"survival_per": survival_per, "fecundity_per": fecundity_per, "births_at": births_at}
    source = Source.of(path, "", species=species, census=census, **settings)
    return _life_tables(read_table(source, "life_tables"))


def read_matrices(
    path: str | Path,
    *,
    species: str | None = None,
    census: str | None = None,
    step_y: float | None = None,
    studies: str | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Matrices with a row for each entry, from a long table, a square matrix or COMADRE's R file."""
    from lotka.ingest.matrices.reading import read_matrix_file

    settings = {"columns": columns, "sheet": sheet, "encoding": encoding, "decimal": decimal}
    source = Source.of(path, "", species=species, census=census, step_y=step_y, studies=studies, **settings)
    return _matrices(read_matrix_file(source))


def analyse_matrices(matrices: pd.DataFrame, table: str = "matrix_summary") -> pd.DataFrame:
    """Rows of `matrix_summary`, `matrix_stages` or `matrix_entries`, or of the derived `life_tables`."""
    from lotka.demography.matrices import analysis
    from lotka.ingest.matrices.reading import from_long_table

    check_choice("table", table, ["matrix_summary", "matrix_stages", "matrix_entries", "life_tables"])
    found = analysis.analyse_matrices(_matrices(from_long_table(_from_frame(matrices, "matrices"))))
    if table == "life_tables":
        return conform(table, fill_life_tables(found.life_tables) if len(found.life_tables) else found.life_tables)
    return conform(table, found.tables[table])


def estimate(traits: pd.DataFrame, *, draws: int = 0, seed: int = Simulation.seed) -> pd.DataFrame:
    """Rows of `growth_rates` from the traits. With `draws`, every estimate gets an interval, not only the maximum."""
    if draws < 0:
        raise LotkaError(f"draws is {draws}. Give 0 for point estimates, or a number of draws such as 1000.")
    analysis = Analysis.of(assemble([_from_frame(traits, "traits")], alone=True), Simulation(draws, seed))
    rates = conform("growth_rates", analysis.rates)
    _warn(analysis.dataset.issues, 3)
    return rates


def maximum_growth(
    names_or_traits: str | Iterable[str] | pd.DataFrame, *, field_rates: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Rows of `maximum_growth`, from names, which are looked up in the atlas, or from a frame of traits.

    A name that the atlas lacks gets a `status` in place of a number, and a warning with the nearest spelling.
    """
    traits = names_or_traits
    if not isinstance(traits, pd.DataFrame):
        names = [traits] if isinstance(traits, str) else list(traits)
        if not all(isinstance(name, str) and name.strip() for name in names):
            raise LotkaError("Give each species as its name, such as 'Tapirus terrestris', or give a frame of traits.")
        traits = pd.DataFrame(sorted(set(map(clean_name, names))), columns=KEY, dtype="str")
    if traits.empty:
        return conform("maximum_growth", pd.DataFrame())
    readings = [_from_frame(traits.assign(**{"class": ""}) if set(traits) <= set(KEY) else traits, "traits")]
    readings += [] if field_rates is None else [_from_frame(field_rates, "field_rates")]
    analysis = Analysis.of(assemble(readings, alone=True), Simulation(draws=0))
    rows, issues = conform("maximum_growth", analysis.maximum), analysis.dataset.issues
    if len(unknown := rows[rows["status"] == "too_little_known"]):
        strays = unmatched(unknown.assign(file="", row=None), atlas_names(), "the atlas")
        report_unmatched(strays, "error", ", so it has no maximum rate", issues)
    _warn(issues, 3)
    return rows


def analyse_life_tables(life_tables: pd.DataFrame) -> pd.DataFrame:
    """Rows of the `life_tables` table: every column filled in."""
    return conform("life_tables", fill_life_tables(_life_tables(_from_frame(life_tables, "life_tables"))))


def fit_survivorship(life_tables: pd.DataFrame, model: str = "beta") -> pd.DataFrame:
    """Rows of `survivorship_fits` for `beta`, `exponential`, `gompertz`, `weibull` or `siler`, or for `all`."""
    check_choice("model", model, [*MODELS, "all"])
    tables = _life_tables(_from_frame(life_tables, "life_tables"))
    return conform("survivorship_fits", fit_curves(tables, MODELS if model == "all" else [model]))


def regress(
    frame: pd.DataFrame,
    x: str = "x",
    y: str = "y",
    method: str = "sma",
    tree: str | Path | None = None,
    *,
    expected_slope: float | None = None,
) -> pd.DataFrame:
    """One row of `allometry` for the columns as given: no logarithm is taken.

    `method` is `sma`, `ma`, `ols`, `pgls` or `pgls_brownian`. The last two join a `species` column to `tree`,
    which is a file or a Newick string; without one, they build a tree from the frame's taxonomy.
    """
    from lotka.comparative.allometry import PHYLOGENETIC, REGRESSIONS, regress_points
    from lotka.core.relatives import lineages, taxonomy_tree
    from lotka.ingest.trees import tip_species, tree_from_file_or_text

    check_choice("method", method, list(REGRESSIONS))
    for column in (x, y):
        check_choice("column", column, [str(name) for name in frame.columns])
        if not pd.api.types.is_numeric_dtype(frame[column]):
            raise LotkaError(f"The column '{column}' is not numeric. Convert it, for example with pandas.to_numeric.")
    points = pd.DataFrame(
        {"x": frame[x].to_numpy(float, na_value=np.nan), "y": frame[y].to_numpy(float, na_value=np.nan)}
    )
    phylogeny, issues = None, Issues()
    if method in PHYLOGENETIC:
        if "species" not in (*frame.columns, frame.index.name):
            raise LotkaError(f"{method} joins rows to tips by name. Give the frame a 'species' column.")
        named = frame if "species" in frame else frame.reset_index()
        points.index = pd.Index([tip_species(str(name))[0] for name in named["species"]])
        if points.index.has_duplicates:
            raise LotkaError(
                f"'{points.index[points.index.duplicated()][0]}' has several rows. Give one for each species."
            )
        if tree is None:
            phylogeny = taxonomy_tree(lineages(named.assign(species=points.index)))
        else:
            phylogeny = tree_from_file_or_text(tree, issues)
        for name in points.index[phylogeny.nodes_of(points.index) < 0]:
            issues.add("warning", "not_in_tree", "The name is not in the tree, and is left out.", species=name)
    _warn(issues)
    row = regress_points(points, method, expected_slope, phylogeny, "taxonomy" if tree is None else "file")
    return conform("allometry", pd.DataFrame([row | {"predictor": x, "subset": "all"}]))


def solve_two_stage(
    alpha: ArrayLike, omega: ArrayLike, b: ArrayLike, l_alpha: ArrayLike = 1.0, p: ArrayLike = 1.0
) -> Any:
    """r from equation 4 of Slade et al. (1998), broadcasting over arrays. The defaults give Cole's equation.

    NaN stands for a case with no finite root, or an impossible one: ω < α, b ≤ 0, or a survival outside
    (0, 1]. Only p may be 0, for an animal that breeds once. ω may be infinite.
    """
    inputs = np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in (alpha, omega, b, l_alpha, p)))
    first, last, daughters, juvenile, adult = (values.reshape(-1) for values in inputs)
    possible = (
        (first >= 0)
        & (last >= first)
        & (daughters > 0)
        & (juvenile > 0)
        & (juvenile <= 1)
        & (adult >= 0)
        & (adult <= 1)
    )
    r = two_stage_rate(
        first,
        np.minimum(last, first + 1e9),
        daughters if possible.all() else np.where(possible, daughters, np.nan),
        juvenile,
        adult,
    )
    r[~(possible & np.isfinite(r))] = np.nan
    return r.reshape(inputs[0].shape)[()]


def _from_frame(frame: pd.DataFrame, kind: str) -> Reading:
    if not isinstance(frame, pd.DataFrame):
        raise LotkaError(f"Expected a data frame, not {type(frame).__name__}. For a file, call read_{kind} first.")
    return read_frame_as(frame, kind)


def _traits(reading: Reading) -> pd.DataFrame:
    merged = merge_traits([reading], unify_populations([reading.records]), Merging(), reading.issues)
    traits, _ = with_parameters(merged.traits, merged.sources, Assumptions(), reading.issues)
    _warn(reading.issues)
    return traits


def _life_tables(reading: Reading) -> pd.DataFrame:
    tables = build_life_tables([reading], unify_populations([reading.records]), reading.issues)
    _warn(reading.issues)
    return tables


def _matrices(file: "MatrixFile") -> pd.DataFrame:
    from lotka.ingest.matrices.canonical import build_matrices

    matrices = build_matrices([file], unify_populations([file.records]), file.records[:0], file.issues)
    _warn(file.issues)
    return matrices


def _warn(issues: Issues, depth: int = 4) -> None:
    found = most_serious_first(issues.frame().query("severity != 'note'"))
    if len(found):
        lines = [describe_issue(issue) for issue in found.head(_ISSUES_SHOWN).itertuples()]
        if len(found) > _ISSUES_SHOWN:
            lines.append(f"... and {len(found) - _ISSUES_SHOWN} more; `lotka check` lists them.")
        warnings.warn("\n".join(lines), DataWarning, stacklevel=depth)
