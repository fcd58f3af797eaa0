"""The `maximum_growth` table: own traits, then the atlas, then field rates, each by its weight of evidence."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lotka.core.columns import KEY, RANKS
from lotka.core.flags import add_flags, first_reason, flag_masks, join_flags
from lotka.core.issues import Issues
from lotka.core.relatives import lineages
from lotka.core.settings import Assumptions, Simulation
from lotka.demography.bases.curve_cases import traits_for
from lotka.demography.bases.parameters import AFR, DAUGHTERS, FREQUENCY, LAST
from lotka.demography.bases.trait_cases import TraitCases
from lotka.demography.euler import finite_rate, removable_share
from lotka.demography.hone_rates import maximum_field_rates
from lotka.demography.matrices.weights import from_matrix
from lotka.demography.methods import HEADLINE, IMPUTED, LIFE_TABLE, TRAITS
from lotka.demography.methods.registry import MAXIMUM
from lotka.imputation.imputed_cases import ImputedCases
from lotka.maximum.atlas import BLEND, NEVER, compare_with_atlas, join_atlas, with_classes
from lotka.maximum.calibration import Model
from lotka.maximum.distribution import limits
from lotka.maximum.field_rates import join_field_rates, shipped_rates
from lotka.maximum.prediction import FIELD_RATE, Prediction, predict

_LIFE_HISTORY = [
    AFR,
    DAUGHTERS,
    FREQUENCY,
    LAST,
    "litter_size",
    "litter_interval_y",
    "age_maturity_y",
    "max_longevity_y",
    "mass_kg",
]
# A life table's breeding is that of one population's conditions. This error on it is a convention.
_SCHEDULE_CV = 0.3


@dataclass(frozen=True)
class Evidence:
    """All that bears on the maximum rates. `traits` are the screened ones, and `schedules` life tables' summaries."""

    traits: pd.DataFrame
    field_rates: pd.DataFrame
    gaps: pd.DataFrame = field(default_factory=pd.DataFrame)
    schedules: pd.DataFrame = field(default_factory=pd.DataFrame)
    assumed: Assumptions = field(default_factory=Assumptions)
    simulation: Simulation = field(default_factory=Simulation)
    atlas: str = BLEND


def maximum_growth(
    keys: pd.DataFrame, evidence: Evidence, model: Model, issues: Issues
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each key, and the rows of `sensitivity` that go with them."""
    keys = keys.drop_duplicates(KEY).sort_values(KEY, ignore_index=True)
    own = own_prediction(keys, evidence, model)
    if evidence.atlas == BLEND:
        compare_with_atlas(own.rows, issues)
    rows = join_atlas(own.rows, evidence.atlas, model.field.population_variance)
    rows = join_field_rates(rows, maximum_field_rates(evidence.field_rates), model.field)

    predicted = np.exp(rows["log_r"].to_numpy())
    highest_seen = np.where(rows["cares"], shipped_rates()["r_max"].max(), np.inf)
    r, log_sd = np.minimum(predicted, highest_seen), np.sqrt(rows["variance"].to_numpy())
    low, high = limits(r, log_sd)
    solved = np.isfinite(r)
    sources = {
        name: used & solved
        for name, used in flag_masks(rows["evidence"].where(own.rows["log_r"].notna() | rows["from_atlas"], "")).items()
    }
    sources |= {"field_rates": rows["n_shipped"] > 0, "own_field_rates": rows["n_own"] > 0}
    flags = {name: rows[name] for name in ("former_name", "field_rates_at_odds", "field_rate_impossible")}
    flags["capped_at_highest_seen"] = predicted > highest_seen
    only_atlas = rows["from_atlas"] & ~rows["informative"]
    flags["own_traits_not_used"] = only_atlas & rows["has_traits"]
    reasons = {
        "no_growth_at_observed_survival": ~solved & (rows["evidence"] == "juvenile_survival"),
        "no_valid_method": ~solved & ~rows["cares"],
        "too_little_known": ~solved,
    }
    well_known = (
        rows["evidence"].str.contains("atlas_traits|atlas_field_rates") | (reasons["no_growth_at_observed_survival"])
    )
    table = rows.assign(
        r_max=r,
        r_max_low=low,
        r_max_high=high,
        log_sd=np.where(solved, log_sd, np.nan),
        lambda_max=finite_rate(r),
        allowable_rate=removable_share(r),
        evidence=pd.array(join_flags(len(rows), sources), dtype="str"),
        n_field_rates=rows["n_shipped"] + rows["n_own"],
        measure_next=rows["measure_next"].mask(well_known, FIELD_RATE),
        status=first_reason(len(rows), reasons),
        flags=add_flags(rows["flags"], flags),
    )
    table["basis"] = _basis(table)
    return table, _sensitivity(table[solved & ~only_atlas & own.rows["log_r"].notna()], own.parts)


def own_prediction(keys: pd.DataFrame, evidence: Evidence, model: Model) -> Prediction:
    """From each key's own traits or else its species', with gaps filled by imputation or else by its life table."""
    settings = evidence.assumed, evidence.simulation
    found = traits_for(keys, evidence.traits)
    ranks = (
        lineages(pd.concat([evidence.traits[["species", *RANKS]], keys]))
        .reindex(keys["species"])[RANKS]
        .fillna("")
        .set_axis(keys.index)
    )
    traits = found.assign(**keys[KEY], **{rank: found[rank].mask(found[rank] == "", ranks[rank]) for rank in RANKS})
    traits = traits if evidence.atlas == NEVER else with_classes(traits)
    prediction = predict(TraitCases(traits, *settings), model)

    def improved(better: Prediction, **marks: object) -> Prediction:
        rows = better.rows[better.rows["log_r"].notna()].assign(**marks)
        replaced = pd.MultiIndex.from_frame(rows[KEY])
        return Prediction(
            *(
                pd.concat([old[~pd.MultiIndex.from_frame(old[KEY]).isin(replaced)], new.merge(rows[KEY])]).sort_values(
                    KEY, ignore_index=True
                )
                for old, new in ((prediction.rows, rows), (prediction.parts, better.parts))
            )
        )

    if len(evidence.schedules):
        lacking = traits[~prediction.rows["complete"]]
        cases = TraitCases(_with_schedules(lacking, evidence.schedules), *settings)
        prediction = improved(predict(cases, model), evidence="life_table", complete=False, measure_next=DAUGHTERS)
    if len(evidence.gaps):
        owners = keys[KEY].assign(owner=found["population"])[found["species"] != ""]
        gaps = owners.merge(evidence.gaps.rename(columns={"population": "owner"})).drop(columns="owner")
        prediction = improved(predict(ImputedCases(traits, gaps, *settings), model))
    about = {rank: traits[rank] for rank in ("class", "order")} | {
        "has_traits": found[found.columns.intersection(_LIFE_HISTORY)].notna().any(axis=1)
    }
    return Prediction(prediction.rows.assign(**about), prediction.parts)


def _with_schedules(traits: pd.DataFrame, schedules: pd.DataFrame) -> pd.DataFrame:
    """The populations with a life table, whose ages of breeding and fecundity stand in for missing traits."""
    usable = schedules[(schedules["alpha_y"] > 0) & (schedules["fecundity"] > 0)]
    usable = usable.assign(of_matrix=from_matrix(usable))
    rows = traits.merge(usable[[*KEY, "alpha_y", "omega_y", "fecundity", "step_y", "of_matrix"]], on=KEY)
    # Matrices are published for plants and corals too, so one of no class is not taken for a mammal's.
    rows = rows[~rows["of_matrix"] | (rows["class"] != "")]
    return rows.assign(
        **{
            AFR: rows[AFR].fillna(rows["alpha_y"]),
            LAST: rows[LAST].fillna(rows["max_longevity_y"]).fillna(rows["omega_y"]),
            DAUGHTERS: rows["fecundity"],
            f"{DAUGHTERS}_sd": _SCHEDULE_CV * rows["fecundity"],
            FREQUENCY: 1 / rows["step_y"].clip(upper=1),
        }
    )


def _basis(table: pd.DataFrame) -> np.ndarray:
    def has(pattern: str) -> pd.Series:
        return table["evidence"].str.contains(f"(?:^|;)(?:{pattern})")

    bases = {
        IMPUTED: has("imputed|modelled"),
        LIFE_TABLE: has("life_table"),
        TRAITS: has("traits|alpha|mass|juvenile"),
        "atlas": has("atlas"),
        "field_rates": has("own_field|field"),
    }
    return np.select(list(bases.values()), list(bases), "")


def _sensitivity(table: pd.DataFrame, parts: pd.DataFrame) -> pd.DataFrame:
    rows = parts.merge(table[[*KEY, "basis", "r_max", "measure_next"]], on=KEY)
    return rows.assign(
        method=HEADLINE,
        elasticity=rows["slope"] * rows["r_max"],
        variance_share=rows["part"] / rows.groupby(KEY)["part"].transform("sum"),
        measure_next=rows["trait"] == rows["measure_next"],
    )


def with_headline(rates: pd.DataFrame, maximum: pd.DataFrame) -> pd.DataFrame:
    """The methods' rows of `growth_rates`, and the maximum rates as the best supported."""
    rows = maximum[maximum["status"] == "ok"]
    renamed = {"r_max": "r", "r_max_low": "r_low", "r_max_high": "r_high", "lambda_max": "lambda"}
    kept = [*KEY, "basis", *renamed, "status", "flags", "alpha_y", "omega_y", "fecundity", "adult_survival"]
    headline = (
        rows[kept]
        .rename(columns=renamed)
        .assign(method=HEADLINE, kind=MAXIMUM, uncertainty="calibration", best_supported=True)
    )
    return pd.concat([rates.assign(best_supported=False), headline] if len(rates) else [headline], ignore_index=True)
