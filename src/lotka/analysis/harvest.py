"""The stages that judge each harvest, and project what follows if it goes on."""

from lotka.analysis.settings import Settings
from lotka.analysis.stages import Outputs, Tables
from lotka.core.issues import Issues
from lotka.demography.bases.trait_cases import TraitCases
from lotka.harvest.concern import site_concerns
from lotka.harvest.risk.sites import site_assumptions
from lotka.harvest.risk.tables import risk_tables
from lotka.harvest.series import count_trends
from lotka.harvest.thresholds import extinction_thresholds
from lotka.harvest.verdicts import judge, summarise_sites


def harvest(tables: Tables, settings: Settings) -> Outputs:
    """Give each site its verdicts and its concern. `projected_sites` holds what its risks are projected from."""
    sites, maximum, issues = tables["hunted_sites"], tables["maximum_growth"], Issues()
    trends = count_trends(tables["counts"], sites, tables["harvest_years"])
    concerns = site_concerns(
        sites, maximum, tables["realised_growth"], trends, settings.take, settings["rates_include_hunting"]
    )
    verdicts = judge(sites, tables["growth_rates"], tables["exceedance"], concerns, settings.take)
    return {
        "harvest": verdicts,
        "harvest_summary": summarise_sites(sites, verdicts, concerns, maximum, issues),
        "count_trends": trends,
        "extinction_thresholds": lambda: extinction_thresholds(
            TraitCases(tables["reported_traits"], settings.assumptions, settings.simulation), sites
        ),
        "projected_sites": site_assumptions(
            sites, concerns, trends, settings.risk, settings.simulation, settings["density_share"]
        ),
        "issues": issues.frame,
    }


def risk(tables: Tables, settings: Settings) -> Outputs:
    """Project each hunted population under today's harvest, under none, and under others."""
    return risk_tables(tables["projected_sites"], settings.risk, settings["draws"])
