"""Which species are known only from fossils and bones."""

import pandas as pd

from lotka.core.issues import Issues
from lotka.ingest.taxa.synonyms import UNRECOGNISED, domestic_forms


def prehistoric_species(tables: list[pd.DataFrame], asked_for: list[str], issues: Issues) -> set[str]:
    """Those that the Red List does not recognise, that no other table names, and that are no domestic form."""
    unrecognised, named = set(), {*asked_for, *domestic_forms()}
    for rows in tables:
        absent = rows["iucn_name"] == UNRECOGNISED if "iucn_name" in rows else pd.Series(False, rows.index)
        unrecognised.update(rows.loc[absent, "species"].tolist())
        named.update(rows.loc[~absent, "species"].tolist())
    if prehistoric := unrecognised - named:
        message = f"{len(prehistoric):,} prehistoric species are left out. Set `prehistoric: true` to keep them."
        issues.add("note", "prehistoric_left_out", message)
    return prehistoric
