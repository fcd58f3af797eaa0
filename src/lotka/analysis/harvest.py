"""The stages that judge each harvest, and project what follows if it goes on."""

from functools import partial

import pandas as pd

from lotka.analysis.settings import Settings
from lotka.analysis.stages import RISK_PARTS, Outputs, Tables
from lotka.core.issues import Issues
from lotka.demography.bases.trait_cases import TraitCases
from lotka.harvest.concern import with_concerns
from lotka.harvest.risk.assumptions import projected_sites
from lotka.harvest.risk.tables import risk_tables
from lotka.harvest.sites import Monitoring, with_growth
from lotka.harvest.summary import summarise_sites
from lotka.harvest.thresholds import extinction_thresholds
from lotka.harvest.verdicts import judge


def harvest(tables: Tables, settings: Settings) -> Outputs:
    """Give each site its verdicts, concern and limits. `projected_sites` holds what its risks are projected from."""
    sites, monitoring, issues = tables["hunted_sites"], None, Issues()

    def thresholds() -> pd.DataFrame:
        cases = TraitCases(tables["reported_traits"], settings.assumptions, settings.simulation)
        return extinction_thresholds(cases, tables["hunted_sites"])

    if sites.empty:
        return {"extinction_thresholds": thresholds}
    if len(tables["monitored_series"]):
        learnt = ("population_fits", "population_history", "count_trends", "harvest_years")
        monitoring = Monitoring(*(tables[name] for name in learnt))
    sites = with_growth(sites, tables["maximum_growth"], monitoring, settings.take)
    sites = with_concerns(
        sites, tables["realised_growth"], tables["posterior_draws"], settings["rates_include_hunting"]
    )
    verdicts = judge(sites, tables["growth_rates"], tables["exceedance"], settings.take)
    return {
        "harvest": verdicts,
        "harvest_summary": summarise_sites(sites, verdicts, settings.take, issues),
        "extinction_thresholds": thresholds,
        "projected_sites": lambda: projected_sites(
            sites, settings.risk, settings.simulation, settings["density_share"]
        ),
        "issues": issues.frame,
    }


def project(tables: Tables, settings: Settings) -> Outputs:
    """Project each hunted population under today's harvest, under none, and under others."""
    sites = tables["projected_sites"]
    # A shard is given every projected site, but only its own hunted ones.
    sites = sites[sites["species"].isin(tables["hunted_sites"]["species"])]
    found = risk_tables(sites, tables["posterior_draws"], settings.risk, settings["draws"])
    return {RISK_PARTS[name]: rows for name, rows in found.items()}


def risk(tables: Tables, settings: Settings) -> Outputs:
    """Join the shards of the projections."""
    return {name: partial(tables.__getitem__, parts) for name, parts in RISK_PARTS.items()}
