import pandas as pd
import pytest

import lotka
from lotka.core.classes import NOT_A_MAMMAL, class_of_order
from tests.helpers import from_files, messages


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        ("Anura", "Amphibia"),
        ("PASSERIFORMES", "Aves"),
        ("Perciformes", "Actinopterygii"),
        ("chiroptera", "Mammalia"),
        ("Coleoptera", "Insecta"),
        ("Paseriformes", NOT_A_MAMMAL),
        ("Fictia", ""),
        ("", ""),
    ],
)
def test_the_class_of_an_order(order, expected):
    assert class_of_order(order) == expected


def test_the_orders_of_the_databases_have_the_classes_that_they_give(data):
    anage = pd.read_csv(data / "anage_data.txt", sep="\t").query("Phylum == 'Chordata' and Class != 'Ascidiacea'")
    amniote = pd.read_csv(data / "Amniote_Database_Aug_2015.csv", usecols=["class", "order"])
    pairs = {*zip(anage["Order"], anage["Class"], strict=True), *zip(amniote["order"], amniote["class"], strict=True)}
    for order, given in pairs:
        found = class_of_order(order)
        assert found not in ("", NOT_A_MAMMAL), order
        assert found == given or not {found, given} & {"Mammalia", "Aves", "Reptilia", "Amphibia"}, order


def test_a_given_class_wins_and_an_unknown_order_is_reported(write):
    rows = "Aa unus,,Anura,1\nBb unus,Reptiles,Anura,1\nCc unus,,Fictia,1\nDd unus,,Fictiformes,1\n"
    found = from_files(write("species,class,order,mass_kg\n" + rows))
    assert found.traits["class"].tolist() == ["Amphibia", "Reptilia", "", NOT_A_MAMMAL]
    assert "'Fictia' is not known, so its species are taken for mammals" in messages(found, "warning")
    with pytest.warns(lotka.DataWarning):
        rates = lotka.estimate(found.traits).query("method == 'sinclair' and status == 'ok'")
    assert rates["species"].tolist() == ["Cc unus"]


def test_a_filter_on_class_sees_the_class_of_an_order(write):
    table = write("species,order,mass_kg\nAa unus,Anura,1\nBb unus,Rodentia,1\n")
    assert from_files(table, filter={"class": ["Mammalia"]}).traits["species"].tolist() == ["Bb unus"]
