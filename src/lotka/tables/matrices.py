"""Matrix models."""

from lotka.tables import fields as f
from lotka.tables.fields import SHARE, YEARS, Schema, count, number, text

_STEP = number("step_y", "Step", YEARS, "the time that the matrix projects")
TABLES = (
    Schema("matrix_summary", "One row for each matrix", 2, (
        *f.WHO, f.LAMBDA, f.RATE[0],
        number("net_reproductive_rate", "Net reproductive rate R0", "daughters", "the eigenvalue of F (I - U)^-1"),
        number("generation_time_y", "Generation time G", YEARS, "a cohort's mean age at giving birth"),
        number("replacement_time_y", "Time to grow by R0", YEARS, "ln(R0) / r"),
        number("eigenvalue", "Dominant eigenvalue", "per step", "given even where it is no growth rate"),
        _STEP, count("n_stages", "Stages"), text("census", "Census", "pre- or post-breeding, as used"),
        text("class", "Class"), text("order", "Order"), text("family", "Family"),
        text("matrix_id", "Number in its database"),
        text("life_table_status", "Life table", "ok, or why the matrix gives none"),
        f.STATUS, f.FLAGS,
    )),
    Schema("matrix_stages", "The stages of each matrix that has a growth rate", 3, (
        *f.WHO, count("position", "Position", "from 1"), text("stage", "Stage"),
        number("survival", "Survival", SHARE, "over one step, to any stage"),
        number("fecundity", "Fecundity", "daughters per step"),
        number("stable_share", "Stable stage distribution", SHARE),
        number("reproductive_value", "Reproductive value", note="1 in the first stage of newborns"),
        number("elasticity", "Elasticity", SHARE, "of the eigenvalue, to all that this stage does"),
    )),
    Schema("matrix_entries", "The non-zero entries of each matrix", 4, (
        *f.WHO, count("from_position", "From position", "the column"), count("to_position", "To position", "the row"),
        text("from_stage", "From stage"), text("to_stage", "To stage"),
        number("survival", "Survival", SHARE, "empty where it is not known apart from fecundity"),
        number("fecundity", "Fecundity", "daughters per step"),
        number("value", "Entry", note="survival plus fecundity"), _STEP,
        number("elasticity", "Elasticity", SHARE, "of the eigenvalue"),
        number("elasticity_survival", "Elasticity to survival", SHARE),
        number("elasticity_fecundity", "Elasticity to fecundity", SHARE),
    )),
)  # fmt: skip
