"""The ages at which a life table's animals breed, whatever classes it was written in."""

from dataclasses import dataclass, replace

import numpy as np

from lotka.core.arrays import Bools, Floats, Ints
from lotka.demography.euler import two_stage_rate
from lotka.demography.life_tables.schedules import Schedules

# More broods than this change no digit of a rate.
_ENDLESS = 1e9


def brood_rows(tables: Schedules) -> tuple[Bools, Floats]:
    """The rows from α to ω that stand for a brood, and for each row the years of breeding that it stands for.

    Rows that only fill regular gaps between broods are left out: a squirrel that breeds each spring has one
    brood a year, in a table of quarters too. A table without births after age 0 is given its first row.
    """
    layout, age, width, spread = tables.layout, tables.age, tables.width, tables.layout.spread
    breeds = (tables.lx * tables.mx > 0) & (age > 0)
    alpha, omega = layout.min(np.where(breeds, age, np.inf)), layout.max(np.where(breeds, age, -np.inf))
    adult = (age >= spread(alpha)) & (age <= spread(omega))
    count = layout.sum(breeds.astype(int))
    with np.errstate(divide="ignore", invalid="ignore"):
        gap = spread((omega - alpha) / (count - 1))
        broods_so_far = (age - spread(alpha)) / gap
        off_beat = breeds & ~(np.abs(broods_so_far - np.round(broods_so_far)) < 1e-6)
    breeds_on = np.zeros(len(age), dtype=bool)
    breeds_on[layout.last] = (tables.tail_survival > 0) & breeds[layout.last]
    has_gaps = layout.sum(adult.astype(int)) > count
    seasonal = spread(has_gaps & ~layout.any(off_beat | (breeds_on & ~np.isclose(width, gap))))

    mid_class = spread(tables.flagged("births_mid_class"))
    whole_class = np.where(breeds_on, width, 2 * np.roll(width, 1))
    rows = np.select([seasonal, mid_class], [breeds, adult & (tables.interpolated | breeds)], adult)
    years = np.select([seasonal, mid_class], [gap, whole_class], width)
    return rows | ((layout.position == 0) & spread(count == 0)), years


@dataclass(frozen=True)
class Broods:
    """`calendar` has a row for each brood, with the years of breeding that it stands for in place of mx."""

    calendar: Schedules
    # False for a case that breeds as its species' traits say.
    used: Bools

    def take(self, cases: Ints) -> "Broods":
        return Broods(self.calendar.take(cases), self.used[cases])

    def rate_with_own_survival(self, b: Floats) -> Floats:
        """r with b daughters a year at every age, and the table's survivorship."""
        return _rate(self.calendar, b)

    def rate_or(self, otherwise: Floats, b: Floats, l_alpha: Floats | float = 1.0, p: Floats | float = 1.0) -> Floats:
        """r with b daughters a year, lα alive at the first brood and the annual survival p after it."""
        calendar, layout = self.calendar, self.calendar.layout
        b, l_alpha, p = np.broadcast_arrays(b, l_alpha, p)
        step = calendar.mx[layout.first]
        # With the step as the unit of time, evenly spaced broods are equation 4 of Slade et al. (1998).
        first = calendar.first_age / step
        last = first + np.where(calendar.tail_survival > 0, _ENDLESS, layout.lengths - 1)
        rate = two_stage_rate(first, last, b * step, l_alpha, p**step) / step

        gaps = layout.following(calendar.age, calendar.age[layout.last] + step) - calendar.age
        in_step = np.isclose(gaps, layout.spread(step)) & np.isclose(calendar.mx, layout.spread(step))
        uneven = np.flatnonzero(layout.any(~in_step) & self.used)
        if len(uneven):
            rate[uneven] = _rate(_with_two_stages(calendar.take(uneven), l_alpha[uneven], p[uneven]), b[uneven])
        return np.where(self.used, rate, otherwise)


def _with_two_stages(calendar: Schedules, l_alpha: Floats, p: Floats) -> Schedules:
    spread = calendar.layout.spread
    lx = spread(l_alpha) * spread(p) ** (calendar.age - spread(calendar.first_age))
    return replace(calendar, lx=lx, tail_survival=np.where(calendar.tail_survival > 0, p**calendar.last_width, 0.0))


def _rate(calendar: Schedules, b: Floats) -> Floats:
    return calendar.with_fecundity(calendar.layout.spread(b) * calendar.mx).rate()
