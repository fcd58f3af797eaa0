"""One name for an order that databases call by several."""

import pandas as pd

# Where both names of a pair occur, the first gives way.
_GIVES_WAY = {
    "Cetartiodactyla": "Artiodactyla",
    "Soricomorpha": "Eulipotyphla",
    "Erinaceomorpha": "Eulipotyphla",
    "Insectivora": "Eulipotyphla",
}


def without_twins(orders: pd.Series, all_names: pd.Series) -> pd.Series:
    present = set(all_names.unique())
    return orders.replace({twin: name for twin, name in _GIVES_WAY.items() if name in present})
