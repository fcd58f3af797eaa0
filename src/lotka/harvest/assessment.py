"""Everything that is said of the harvests, from the rates: the one path for runs and for `lotka estimate`."""

import pandas as pd

from lotka.core.issues import Issues
from lotka.core.settings import Judging
from lotka.harvest.concern import site_concerns
from lotka.harvest.risk.sites import site_assumptions
from lotka.harvest.verdicts import judge, summarise_sites


def assess(
    harvest: pd.DataFrame,
    rates: pd.DataFrame,
    maximum: pd.DataFrame,
    realised: pd.DataFrame,
    trends: pd.DataFrame,
    exceedance: pd.DataFrame,
    judging: Judging,
    issues: Issues,
) -> dict[str, pd.DataFrame]:
    """The `harvest` and `harvest_summary` tables, and the `sites` that the risks are projected from."""
    concerns = site_concerns(harvest, maximum, realised, trends, judging.take, judging.rates_include_hunting)
    verdicts = judge(harvest, rates, exceedance, concerns, judging.take)
    return {
        "harvest": verdicts,
        "harvest_summary": summarise_sites(harvest, verdicts, concerns, maximum, issues),
        "sites": site_assumptions(harvest, concerns, trends, judging.risk, judging.simulation, judging.density_share),
    }
