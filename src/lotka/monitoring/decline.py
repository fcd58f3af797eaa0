"""Whether a population is in decline, judged on draws of its true sizes."""

from typing import NamedTuple

import numpy as np

from lotka.core.arrays import Floats

# A site is called `decline` at this `p_decline` and above.
DECLINE_EVIDENCE = 0.8
# Years back from the last count. The whole series is a window too.
_WINDOWS = (5, 10, 20, 40)
# A smaller fall is no decline, however precise the counts.
_LEAST_FALL = -np.log(0.9)
# A larger fall is always one. A crash inflates the estimate of an ordinary year's swing, and must not excuse itself.
_UNDOUBTED_FALL = np.log(2)
# A clear rise over this many years or more ends an earlier decline.
_RECOVERY_YEARS = 10


class Decline(NamedTuple):
    """The chance of a decline over the last `years`, and the draws of ln growth a year over them."""

    chance: float
    years: int
    trends: Floats


def judge_decline(log_sizes: Floats, yearly_sd: Floats) -> Decline:
    """The best evidence of decline in any window of years. `log_sizes` is years × draws, from first count to last.

    A draw declines over a window if the least-squares line through its ln N falls by more than a tenth, and by more
    than `yearly_sd`, which chance does in one ordinary year. A fall by half always counts. Short windows see a recent
    fall after a long rise, and long ones a slow decline. Longer windows are not tried once one shows a recovery.
    """
    span = len(log_sizes) - 1
    least = np.clip(yearly_sd, _LEAST_FALL, _UNDOUBTED_FALL)
    windows = []
    for years in [*(window for window in _WINDOWS if window < span), span]:
        time = np.arange(years + 1) - years / 2
        trends = (time[:, None] * log_sizes[-years - 1 :]).sum(axis=0) / (time**2).sum()
        windows.append(Decline(float(np.mean(trends * years < -least)), years, trends))
        if years >= _RECOVERY_YEARS and np.mean(trends * years > least) >= DECLINE_EVIDENCE:
            break
    strongest = max(windows, key=lambda window: (window.chance, -abs(window.years - _RECOVERY_YEARS)))
    # A long window dilutes a crash, so the steepest of the clear falls is the one to tell.
    clear = [window for window in windows if window.chance >= DECLINE_EVIDENCE]
    return min(clear, key=lambda window: np.median(window.trends), default=strongest)._replace(chance=strongest.chance)
