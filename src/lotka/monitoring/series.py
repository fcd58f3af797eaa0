"""One population's counts and bags, laid out on a calendar of whole years."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from lotka.core.arrays import Floats, Ints
from lotka.core.counts import HALF_AN_ANIMAL
from lotka.core.settings import AFTER_HARVEST, BEFORE_HARVEST, DEMOGRAPHIC_VARIANCE
from lotka.demography.census import hunting_mortality

YEAR_COLUMNS = ("year", "count", "count_sd", "offtake", "harvest_rate")
# A zero is read as a very small count with this error in its logarithm, whatever the error of the other counts.
_ZERO_SD = 0.5
# Stands in for the infinite F of a harvest rate of 100%.
_HIGHEST_MORTALITY = 10.0


@dataclass(frozen=True)
class Site:
    """What is stated about a population beside its yearly records. NaN means not stated."""

    r_max: float = np.nan
    log_sd: float = np.nan
    theta: float = 1.0
    counted: str = BEFORE_HARVEST
    is_index: bool = False
    carrying_capacity: float = np.nan
    capacity_cv: float = np.nan
    year_sd: float = np.nan
    offtake_today: float = np.nan
    harvest_rate_today: float = np.nan

    @property
    def has_prior(self) -> bool:
        return bool(self.r_max > 0 and self.log_sd >= 0)


@dataclass(frozen=True)
class Series:
    """The records of a site. Time t counts the years from `start`, and step t leads from time t to t + 1."""

    site: Site
    start: int
    # One entry for each count, in order of time. A year may have several.
    times: Ints
    counts: Floats
    stated_sds: Floats
    # One entry for each year up to today, NaN where there is no record.
    offtake: Floats
    harvest_rate: Floats

    @classmethod
    def of(cls, site: Site, records: Mapping[str, Floats]) -> Self:
        """Lay out `records`, which holds an array for each of `YEAR_COLUMNS`, with its rows in any order.

        Years are rounded to whole ones. Several counts in one year are repeat observations. Bags of different
        dates within a year add up, while a bag that is repeated under the same date counts once.
        """
        columns = np.array([records[name] for name in YEAR_COLUMNS], dtype=float)
        columns[~np.isfinite(columns)] = np.nan
        columns[1:][columns[1:] < 0] = np.nan
        columns = columns[:, ~np.isnan(columns[0]) & ~np.isnan(columns[[1, 3, 4]]).all(axis=0)]
        date, count, count_sd, offtake, rate = columns[:, np.lexsort(columns[::-1])]
        year = whole_years(date)
        start = int(year[0]) if len(year) else 0
        time, seen, bagged, rated = year - start, ~np.isnan(count), ~np.isnan(offtake), ~np.isnan(rate)
        length = time.max(initial=-1) + 1
        bag_dates, bags = np.unique([date[bagged], offtake[bagged]], axis=1)
        bag_times = whole_years(bag_dates) - start
        yearly_bags = _yearly_mean(bag_times, bags, length) * np.bincount(bag_times, minlength=length)
        yearly_rates = _yearly_mean(time[rated], rate[rated], length)
        return cls(site, start, time[seen], count[seen], count_sd[seen], yearly_bags, yearly_rates)

    def unhunted(self) -> Self:
        """The same counts with no record of any harvest."""
        nothing = np.full(len(self.offtake), np.nan)
        return replace(self, offtake=nothing, harvest_rate=nothing)

    @property
    def first(self) -> int:
        """The time of the first count."""
        return int(self.times[0])

    @property
    def last(self) -> int:
        """The time of the last count."""
        return int(self.times[-1])

    @property
    def today(self) -> int:
        """The time of the last count or bag."""
        return len(self.offtake) - 1

    @cached_property
    def yearly_counts(self) -> Floats:
        """The mean count of each year, NaN in a gap."""
        return _yearly_mean(self.times, self.counts, len(self.offtake))

    @cached_property
    def is_whole(self) -> bool:
        return bool(np.all(self.counts == np.round(self.counts)))

    @cached_property
    def has_bags(self) -> bool:
        """Whether any animals are known to have been taken since the first count."""
        return bool(np.any(self.takes[0][self.first :] > 0))

    @cached_property
    def is_hunted(self) -> bool:
        return self.has_bags or bool(np.any(self.takes[1][self.first :] > 0))

    @property
    def fits_scale(self) -> bool:
        """Whether the animals per unit of an index are a parameter. Only bags can tell of them."""
        return self.site.is_index and self.has_bags

    @cached_property
    def demographic_variance(self) -> float:
        """σd², or 0 where the counts are not numbers of animals. Fractions with no bags are taken for densities."""
        return DEMOGRAPHIC_VARIANCE if not self.site.is_index and (self.is_whole or self.has_bags) else 0.0

    @cached_property
    def log_counts(self) -> Floats:
        """ln count. A zero is read as 0.5, or among fractions as half the least count, up to 1% of the greatest."""
        least, greatest = self.counts[self.counts > 0].min(), self.counts.max()
        zero = HALF_AN_ANIMAL if self.is_whole else min(least / 2, greatest / 100)
        return np.log(np.where(self.counts > 0, self.counts, zero))

    @cached_property
    def known_variances(self) -> Floats:
        """The variance of each ln count where it is not to be estimated: ln(1 + CV²) of a stated error. Else NaN."""
        seen = self.counts > 0
        return np.where(seen, np.log1p((self.stated_sds / np.where(seen, self.counts, 1)) ** 2), _ZERO_SD**2)

    @cached_property
    def rough_sizes(self) -> Floats:
        """The counts joined by straight lines on the log scale, for every year."""
        yearly = _yearly_mean(self.times, self.log_counts, len(self.offtake))
        return np.exp(_interpolated(yearly))

    @property
    def lag(self) -> int:
        """Step t holds the bag of time t + lag: a count made after the harvest follows its own year's bag."""
        return int(self.site.counted == AFTER_HARVEST)

    @cached_property
    def takes(self) -> tuple[Floats, Floats]:
        """For each step up to today, the animals taken, and the F of a stated harvest rate where there is no bag.

        A missing record is interpolated between its neighbours, and the last is carried forward. A bag that is
        filled in is never a larger share of the count than its neighbours are. Before the first record, none is taken.
        """
        has_bag, has_rate = ~np.isnan(self.offtake), ~np.isnan(self.harvest_rate)
        shares = _interpolated(self.offtake / self.rough_sizes)
        bags = np.where(has_bag, self.offtake, np.minimum(_interpolated(self.offtake), shares * self.rough_sizes))
        # A year with no record keeps the kind of the latest one.
        latest = np.maximum.accumulate(np.where(has_bag | has_rate, np.arange(len(bags)), -1))
        is_bag, is_rate = (latest >= 0) & has_bag[latest], (latest >= 0) & ~has_bag[latest]
        steps = slice(self.lag, self.today + self.lag)
        rates = np.where(is_rate, _interpolated(self.harvest_rate), 0)
        return np.where(is_bag, bags, 0)[steps], self.mortality(rates)[steps]

    @property
    def misses_a_bag(self) -> bool:
        """Whether a hunted population has a step with no record of its harvest."""
        unrecorded = np.isnan(self.offtake) & np.isnan(self.harvest_rate)
        is_hunted = np.any(self.offtake > 0) or np.any(self.harvest_rate > 0)
        return bool(is_hunted and unrecorded[self.lag : self.today + self.lag].any())

    def mortality(self, harvest_rate: Floats) -> Floats:
        """The F of a harvest rate at this site, kept finite."""
        return np.minimum(hunting_mortality(harvest_rate, self.site.counted), _HIGHEST_MORTALITY)


def whole_years(dates: Floats) -> Ints:
    """The year of the fit that each date falls in: the nearest one, with a half rounded up."""
    return np.floor(dates + 0.5).astype(int)


def _yearly_mean(times: Ints, values: Floats, length: int) -> Floats:
    number = np.bincount(times, minlength=length)
    return np.bincount(times, values, minlength=length) / np.where(number > 0, number, np.nan)


def _interpolated(yearly: Floats) -> Floats:
    known = np.flatnonzero(~np.isnan(yearly))
    return np.interp(np.arange(len(yearly)), known, yearly[known]) if len(known) else np.zeros(len(yearly))
