"""What `lotka check` says of a file of matrices."""

import pandas as pd

from lotka.core.glossary import STATUSES
from lotka.core.prose import counted, figure, place_name
from lotka.demography.matrices.analysis import analyse_matrices

_MOST_SHOWN = 10


def describe_matrices(label: str, form: str, matrices: pd.DataFrame) -> list[str]:
    summary = analyse_matrices(matrices).summary
    solved = summary[summary["status"] == "ok"]
    lines = [
        f"{label}: {counted(len(summary), 'matrix', 'matrices')}, {summary['species'].nunique():,} species",
        f"Read as {form}.",
    ]
    for result, column in (("growth rate", "status"), ("life table", "life_table_status")):
        reasons = summary[column].value_counts()
        lines += ["", f"With a {result}: {reasons.get('ok', 0):,}"]
        lines += [f"  {count:,} without: {STATUSES[why]}" for why, count in reasons.items() if why != "ok"]
    if 0 < len(solved) <= _MOST_SHOWN:
        lines.append("")
        lines += [
            f"{place_name(row['species'], row['population'])}: {counted(int(row['n_stages']), 'stage')}, a step of "
            f"{row['step_y']:g} y, a {row['census']}-breeding census, λ = {figure(row['lambda'], 5)} a year"
            for row in solved.to_dict("records")
        ]
    return lines
