"""Life tables in any of their forms to one: survivorship from 1 at the first age, sorted by age."""

import numpy as np
import pandas as pd

from lotka.core.arrays import Bools, Floats, Ints, Texts
from lotka.core.columns import KEY
from lotka.core.frames import no_rows
from lotka.core.issues import Issues
from lotka.ingest.life_tables.checks import TableChecks
from lotka.ingest.parsing.numbers import INEXACT
from lotka.ingest.parsing.reading import Reading
from lotka.ingest.parsing.units import squash

# In order of preference. The others only say whether the table is closed, and are checked against the first.
FORMS = ("alive", "lx", "sx", "qx", "deaths")
_ALIVE, _LX, _SX, _QX, _DEATHS = range(len(FORMS))
_TYPES = dict.fromkeys(KEY, "str") | dict.fromkeys(("age_y", "alive", "lx", "sx", "mx"), float)
_TYPES |= {"census": "str", "open_class": bool}
_RADIXES = (1, 100, 1000, 10_000, 100_000, 1_000_000)
_ROUNDING = 0.011


def build_life_tables(readings: list[Reading], records: list[pd.DataFrame], issues: Issues) -> pd.DataFrame:
    """A table with a hole in its ages or survivors is left out whole: a part would give a wrong rate."""
    parts = [rows for rows in map(_rows, readings, records) if len(rows)]
    if not parts:
        return no_rows(_TYPES)
    tables = TableChecks(pd.concat(parts).sort_values([*KEY, "age_y", "row"], ignore_index=True))
    _check_ages(tables)
    with np.errstate(divide="ignore", invalid="ignore"):
        canonical = _canonical(tables)
    tables.report(issues)
    return canonical.astype(_TYPES).sort_values([*KEY, "age_y"], ignore_index=True)


def _rows(reading: Reading, records: pd.DataFrame) -> pd.DataFrame:
    numbers = pd.DataFrame({name: reading.values(name) for name in ("age_y", *FORMS, "mx")})
    # The class "2-3" starts at 2, and "<1" at birth.
    numbers["age_y"] -= reading.values("age_y", "half_range")
    numbers.loc[reading.marked(["age_y"], ["upper_bound"]), "age_y"] = 0
    said_open = reading.records["open_class"].str.lower().isin(["true", "1", "yes"])
    numbers = numbers.assign(
        filled=numbers.notna().any(axis=1) | reading.marked(["age_y", *FORMS], ["invalid"]),
        open_class=reading.marked(["age_y"], ["lower_bound"]) | said_open,
        bad_mx=reading.marked(["mx"], ["invalid"]),
        bad_survival=reading.marked(["sx", "qx"], ["invalid"]),
        inexact=reading.marked([*FORMS, "mx"], INEXACT),
    )
    rows = records.drop(columns="open_class").join(numbers)
    if reading.located.database:
        # malddaba numbers its tables. The number names a population only where a species has several.
        several = rows.groupby("species")["population"].transform("nunique") > 1
        rows["population"] = rows["population"].where(several, "")
    return rows[rows["filled"]]


def _check_ages(tables: TableChecks) -> None:
    age, file = tables["age_y"], pd.factorize(tables.rows["file"])[0]
    apart = "If the rows belong to different sexes, years or places, name them in a population column."
    tables.refuse("age_missing", np.isnan(age), "age_y", "The age is missing or unreadable.")
    tables.refuse(
        "table_in_two_files", file != tables.at_first(file), "", f"The same population is in another file too. {apart}"
    )
    tables.refuse(
        "age_repeated", age == tables.before(age), "age_y", lambda at: f"Age {age[at]:g} is repeated. {apart}"
    )
    tables.refuse(
        "open_class_not_last", tables["open_class"] & ~tables.is_last, "age_y", "Only the last age class can be open."
    )
    alone = tables.is_first & tables.is_last
    tables.refuse("single_age", alone, "age_y", "There is only one age under this name.")
    if alone.any():
        message = "The row beside this one may belong here, under a misspelt name."
        tables.refuse("stray_row", _beside_a_stray_row(tables.rows, alone), "species", message)
    tables.remark(
        "warning",
        "inexact_table_value",
        tables["inexact"],
        "",
        "A bound or range is taken as its number or its middle.",
    )
    step = age - tables.before(age)
    uneven = step > tables.layout.spread(tables.layout.min(np.nan_to_num(step, nan=1e9))) * (1 + 1e-6)
    message = "The ages are unevenly spaced, so each mx must be the total for its class. Check for a missing row."
    tables.remark("warning", "uneven_steps", uneven, "age_y", message)


def _beside_a_stray_row(rows: pd.DataFrame, alone: Bools) -> Bools:
    """Rows next to one that stands alone under its name and has an age that their table lacks."""
    strays = rows.loc[alone, ["file", "row", "age_y"]]
    beside = pd.concat([strays.assign(row=strays["row"] + step) for step in (-1, 1)])
    neighbours = rows[[*KEY, "file", "row"]].reset_index().merge(beside, on=["file", "row"])
    wanted, present = (pd.MultiIndex.from_frame(frame[[*KEY, "age_y"]]) for frame in (neighbours, rows))
    return rows.index.isin(neighbours.loc[~wanted.isin(present), "index"])


def _canonical(tables: TableChecks) -> pd.DataFrame:
    age = tables["age_y"]
    form = np.argmax([tables.anywhere(~np.isnan(tables[name])) for name in FORMS], axis=0)
    survivors, last_survival = _survivors(tables, form)
    counted = np.isin(form, (_ALIVE, _DEATHS)) & ~tables.anywhere(survivors != survivors.round())
    # An lx below 1 at a later first age leaves l(0) = 1 unsaid.
    from_birth = (form == _LX) & tables.at_first((age > 0) & (survivors < 1))
    radix = _radix(tables, survivors, form, counted, from_birth)
    lx, mx = survivors / radix, _fecundity(tables, survivors)
    _check_survivorship(tables, lx, np.array(FORMS)[form])

    ends_alive = tables.is_last & (lx > 0)
    is_open = ends_alive & tables["open_class"]
    censored = ends_alive & ~is_open & np.isnan(last_survival)
    message = "The table ends with survivors, so later breeding is not counted. If all died, add a zero."
    tables.remark("note", "censored", censored, "", message)
    tail = np.where(is_open, _tail_survival(tables, lx, last_survival, is_open), np.nan)
    census = _census(tables, from_birth, ~np.isnan(mx))
    rows = tables.rows[KEY].assign(
        age_y=age,
        cohort=np.where(counted, radix, np.nan),
        lx=lx,
        sx=np.where(tables.is_last, np.where(is_open, tail, last_survival), np.roll(lx, -1) / lx),
        mx=mx,
        census=census,
        open_class=is_open,
    )
    usable, no_births = tables.usable[tables.table], 0 * mx
    newborns = rows.assign(age_y=0.0, lx=1.0, sx=lx, mx=no_births)[usable & from_birth & tables.is_first]
    one_more = rows.assign(age_y=2 * age - tables.before(age), lx=lx * last_survival, sx=np.nan, mx=no_births)
    rows = pd.concat([newborns, rows[usable], one_more[usable & ends_alive & ~is_open & ~censored]])
    return rows.assign(alive=(rows["lx"] * rows["cohort"]).round(), sx=rows["sx"].where(rows["lx"] > 0))[list(_TYPES)]


def _survivors(tables: TableChecks, form: Ints) -> tuple[Floats, Floats]:
    """Survivors at each age, on any scale, and survival past that age where the table says."""
    survival, deaths = np.where(np.isnan(tables["sx"]), 1 - tables["qx"], tables["sx"]), tables["deaths"]
    chained = pd.Series(tables.before(survival, 1.0)).groupby(tables.table).cumprod().fillna(0).to_numpy()
    by_rates, names = np.isin(form, (_SX, _QX)), np.array(FORMS)[form]
    survivors = np.choose(
        form, [tables["alive"], tables["lx"], chained, chained, deaths + tables.layout.sum_after(deaths)]
    )
    rate_missing = np.where(tables.is_last, tables["bad_survival"], np.isnan(survival)) & (chained != 0)
    missing = np.where(by_rates, rate_missing, np.isnan(np.where(form == _DEATHS, deaths, survivors)))
    tables.refuse("survivors_missing", missing, names, lambda at: f"The value of {names[at]} is missing or unreadable.")
    tables.refuse(
        "impossible_survivorship", tables.is_first & (survivors == 0), names, "Nobody is alive at the first age."
    )
    tables.refuse(
        "impossible_survivorship",
        (survivors > 0) & (tables.before(survivors) == 0),
        names,
        "There are survivors after an age with none.",
    )
    left = 1 - deaths / survivors
    by_deaths = np.where(np.abs(left) < 1e-9, 0.0, np.where((form == _ALIVE) & (left > 0), left, np.nan))
    return survivors, np.where(np.isnan(survival) & ~tables["open_class"], by_deaths, survival)


def _radix(tables: TableChecks, survivors: Floats, form: Ints, counted: Bools, from_birth: Bools) -> Floats:
    first = tables.at_first(survivors)
    round_number = np.isin(first, _RADIXES)
    cohort = "Read as a real cohort of {:g}. If that is only a radix, give the column as lx."
    tables.remark("note", "radix_as_cohort", counted & round_number, "alive", lambda at: cohort.format(first[at]))
    tables.remark(
        "note",
        "lx_from_birth",
        from_birth,
        "lx",
        "lx starts below 1, so it is read as survival from birth, and age 0 is added.",
    )
    odd = (form == _LX) & ~round_number & ~from_birth & tables.is_first
    counts = "if these are counts, name the column alive."
    unknown = "lx starts at {:g}, so its radix is unknown. Add age 0 or, " + counts
    tables.refuse("radix_unknown", odd & (tables["age_y"] > 0), "lx", lambda at: unknown.format(first[at]))
    tables.remark(
        "warning",
        "radix_unknown",
        odd,
        "lx",
        lambda at: f"lx starts at {first[at]:g}, and is divided by that; {counts}",
    )
    return np.where(from_birth, 1.0, first)


def _fecundity(tables: TableChecks, survivors: Floats) -> Floats:
    """mx with blanks before the first and after the last value as zeros; all unknown if there is a hole."""
    mx = tables["mx"]
    given, blank = ~np.isnan(mx), np.isnan(mx) & (survivors > 0)
    later = tables.layout.sum_after(given * 1.0)
    holes = blank & (tables["bad_mx"] | ((later > 0) & (later < tables.at_first(later + given))))
    tables.remark(
        "error", "fecundity_unknown", holes, "mx", "Fecundity is unknown here, so there is no growth rate. Fill it in."
    )
    known = tables.anywhere(given) & ~tables.anywhere(holes)
    tables.remark(
        "warning",
        "blank_fecundity_as_zero",
        known & blank,
        "mx",
        "Empty mx before the first or after the last value is taken as 0.",
    )
    barren = known & ~tables.anywhere(mx * survivors > 0)
    tables.remark(
        "error", "no_fecundity", barren, "mx", "No survivor breeds at any age, so there is no growth rate. Check mx."
    )
    return np.where(known, np.nan_to_num(mx), np.nan)


def _check_survivorship(tables: TableChecks, lx: Floats, form: Texts) -> None:
    age, earlier = tables["age_y"], tables.before(lx)
    tables.refuse(
        "impossible_survivorship",
        lx > 1 + 1e-9,
        form,
        "Survivorship rises above its starting value. Correct it, or smooth the table.",
    )
    rises = "Survivorship rises from {:.4g} to {:.4g} at age {:g}. It is used as given."
    tables.remark(
        "warning",
        "rising_survivorship",
        lx > earlier + 1e-12,
        form,
        lambda at: rises.format(earlier[at], lx[at], age[at]),
    )
    for other, implied in (("sx", tables["sx"]), ("qx", 1 - tables["qx"])):
        conflict = np.abs(lx * implied - tables.layout.following(lx, np.nan)) > _ROUNDING
        tables.remark(
            "warning",
            "survival_columns_disagree",
            conflict,
            other,
            lambda at: f"This does not agree with {form[at]}, which is used.",
        )


def _tail_survival(tables: TableChecks, lx: Floats, stated: Floats, is_open: Bools) -> Floats:
    survival = np.where(np.isnan(stated), lx / tables.before(lx), stated)
    message = "Animals in the open last class would never die. Give its survival as sx."
    tables.refuse("open_class_immortal", is_open & (survival >= 1), "sx", message)
    borrowed = "The open class is given the survival of the age before it, {:.3g}. Give its own as sx."
    tables.remark(
        "warning",
        "open_class_survival_borrowed",
        is_open & np.isnan(stated),
        "age_y",
        lambda at: borrowed.format(survival[at]),
    )
    return survival


def _census(tables: TableChecks, from_birth: Bools, breeds: Bools) -> Texts:
    codes, written = pd.factorize(tables.rows["census"])
    said = np.array([squash(text).removesuffix("breeding").removesuffix("birth") for text in written])[codes]
    says_pre, says_post = (tables.anywhere(said == word) for word in ("pre", "post"))
    tables.refuse(
        "census_unclear",
        ~np.isin(said, ("", "pre", "post")) | (says_pre & says_post),
        "census",
        "Give one census: pre or post.",
    )
    message = "A pre-breeding table must start at lx = 1. Rescale it, or set the census to post."
    tables.refuse("census_unclear", says_pre & from_birth, "lx", message)

    first_age = np.where(from_birth, 0, tables.at_first(tables["age_y"]))
    assumed_pre = ~says_pre & ~says_post & (first_age > 0) & (first_age <= 1)
    message = (
        "It starts after birth, so it is read as a pre-breeding census, whose mx counts only young alive at the first"
        " age."
    )
    tables.remark(
        "warning", "census_assumed", assumed_pre & breeds, "census", f"{message} Set the census to confirm that."
    )
    pre = says_pre | assumed_pre
    late = (
        "Survival from birth to age {:g} is unknown, so there is no growth rate. Add age 0 or, if mx counts young alive"
        " at the first age, set the census to pre."
    )
    tables.remark(
        "error", "starts_after_birth", ~pre & (first_age > 0) & breeds, "age_y", lambda at: late.format(first_age[at])
    )
    return np.where(pre, "pre", "post")
