"""Headers as words and a unit."""

import numpy as np
import pytest

from lotka.ingest.headers.matching import match_header
from tests.helpers import messages
from tests.ingest.tables import read

DAY = 1 / 365.25


@pytest.mark.parametrize(
    ("header", "kind", "name", "factor"),
    [
        ("max. life(mo)", "traits", "max_longevity_y", 1 / 12),
        ("Longevity_max_y", "traits", "max_longevity_y", 1),
        ("maxlifespan_yrs", "traits", "max_longevity_y", 1),
        ("Avg. life span [months]", "traits", "mean_lifespan_y", 1 / 12),
        ("GestationLen_d", "traits", "gestation_y", DAY),
        ("X9.1_GestationLen_d", "traits", "gestation_y", DAY),
        ("days of gestation", "traits", "gestation_y", DAY),
        ("gest_wk", "traits", "gestation_y", 7 * DAY),
        ("Age at 1st repro. (mo)", "traits", "age_first_reproduction_y", 1 / 12),
        ("kg, mean adult body wt", "traits", "mass_kg", 1),
        ("Weight (oz)", "traits", "mass_kg", 0.028349523125),
        ("Mass, standard error (g)", "traits", "mass_kg_sd", 0.001),
        ("No. of litters yr⁻¹", "traits", "litters_per_year", 1),
        ("litters.year", "traits", "litters_per_year", 1),
        ("Binomial.1.2", "traits", "species", 1),
        ("MSWFamilyLatin", "traits", "family", 1),
        ("x (age)", "life_tables", "age_y", 1),
        ("Age, x (months)", "life_tables", "age_y", 1 / 12),
        ("lx_per_1000", "life_tables", "lx", 0.001),
        ("1000 qx", "life_tables", "qx", 0.001),
        ("Proportion Alive at Start of Year", "life_tables", "lx", 1),
        ("Number dying in age interval out of 1000 born", "life_tables", "deaths", 1),
        ("mean number of fledged chicks that are female (bx)", "life_tables", "mx", 1),
        ("Female young per female", "life_tables", "mx", 1),
        ("Harvest (%)", "harvest", "harvest_rate", 0.01),
        ("Harvest (ind/km2/yr)", "harvest", "offtake_per_km2_per_year", 1),
        ("Offtake, ind. km⁻² yr⁻¹", "harvest", "offtake_per_km2_per_year", 1),
        ("Annual kills per 100 km²", "harvest", "offtake_per_km2_per_year", 0.01),
        ("Density (per sq. mile)", "harvest", "density_per_km2", 1 / 2.589988110336),
        ("Population size (thousands)", "harvest", "population_size", 1000),
        ("Harvest year", "harvest", "year", 1),
    ],
)
def test_words_and_a_unit_in_any_order(header, kind, name, factor):
    found = match_header(header, kind)
    assert (found.name, found.factor) == (name, pytest.approx(factor))


@pytest.mark.parametrize(
    ("kind", "headers"),
    [
        ("traits", "Brain mass (g); wean mass(g); newborn(g); male_maturity_d; log10 mass (g); Mass at 2 years (kg)"),
        ("traits", "Sources_Max_longevity; Rspan_d; GenerationLength_d; Size_at_maturity_min_mm; lifespan (y); rmax"),
        ("traits", "Adult life expectancy (y); Reproductive life span (y); Mass (g/day); AgeMat_M; Long"),
        ("life_tables", "lxmx; lx*mx; x lx; log lx; SE (lx); Survivorship of males (lx); ex; offspring; Sample size"),
        ("life_tables", "Births per female; Offspring per female; Young per adult female; Birth rate; Litter size"),
        ("traits", "Young per female per year; Offspring/female/yr"),
        ("harvest", "Harvest (kg/km2/yr); Density (kg/km2); Hunting days; Harvest quota; Total hunters; Bucks shot"),
        ("counts", "Total Harvest; Number of hunters; Sample size"),
    ],
)
def test_other_things_are_not_taken_for_a_column(kind, headers):
    assert [header for header in headers.split("; ") if match_header(header, kind)] == []


def test_the_error_of_a_count_is_not_taken_for_the_count():
    assert match_header("Count SE", "counts").name == "count_sd"


def test_a_minimum_and_a_maximum_make_a_range(write):
    text = "Species,Litter_size_min_n,Litter_size_max_n,Mass max (g) | Aa unus,2,8,5 | Bb unus,3,3,5 | Cc unus,,4,5"
    traits = read(write, text).traits
    np.testing.assert_allclose(traits[["litter_size", "litter_size_sd"]], [[5, 6 / 12**0.5], [3, np.nan], [4, np.nan]])
    assert traits["flags"].tolist() == ["litter_size:range", "", "litter_size:upper_bound"]
    assert traits["mass_kg"].isna().all()


@pytest.mark.parametrize(
    "text",
    [
        "Binomial.1.2,Genus.1.2,Species.1.2,Mass.g | Testus_major,Testus,major,4",
        "Species,Scientific name,mass_g | Great vole,Testus major,4",
        "Taxon,Name,mass_g | Mammals,Testus major,4",
        "Who,Where,mass_g | Testus major,North ridge,4",
    ],
)
def test_the_species_is_the_column_that_holds_scientific_names(write, text):
    assert read(write, text).traits[["species", "mass_kg"]].to_numpy().tolist() == [["Testus major", 0.004]]


def test_a_files_name_is_no_subspecies(write):
    found = read(write, "age_y,lx | 0,1 | 1,0", "Testus_major_data.csv")
    assert found.life_tables[["species", "population"]].iloc[0].tolist() == ["Testus major data", ""]
    assert "population" not in messages(found)
