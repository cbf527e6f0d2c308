"""Match methods by depth, and say how far they agree."""

from dataclasses import dataclass, replace
from typing import NamedTuple, TypedDict

import numpy as np

from rockct.volume import FloatArray, IntArray, Mask

LEAST_PAIRS_FOR_SHIFT = 15
"""With fewer pairs than this, some shift would fit by chance."""
SHIFT_GAIN = 0.05
"""A shift is suggested only if it raises the correlation by this much, and beyond chance."""
LEAST_SHARE_OF_PAIRS = 0.7
"""A shift must keep this share of the most pairs that any shift has. Otherwise it could win by
moving most of the core off the log."""
CHANCE_STANDARD_ERRORS = 3.3
"""Among so many trial shifts, the r of unrelated values reaches about three standard errors."""
MOST_SHIFTS_EACH_WAY = 200
"""This bounds the time that a finely sampled log takes."""
STEP_SCATTER, LEAST_EVEN_STEPS = 0.05, 0.9
"""A table is a continuous log if this share of its steps lie so near to the usual one."""
LONGEST_INTERPOLATED_STEP = 4
"""A log is interpolated only if its step is under this many tolerances. A coarser one is read as
separate samples."""
LOST_ROW_STEPS = 1.5
"""Readings that are this many steps apart have lost one between them, and are not interpolated."""
ROUNDING = 1e-12
"""Values whose range is a smaller share of their mean are all one value, and have no skewness."""
HALF_STEP = 0.5 + 1e-6
"""A reading stands for half a step each way, and a little more so that rounding leaves no gap."""
LEAST_NET_SHARE = 0.5
"""An interval is net sand if most of it is."""
MUCH_COARSER = 2
"""A log whose step is over this many times another's is compared with the other's mean over each
step."""


class Description(TypedDict):
    """The statistics of one method's values. `q1` and `q3` are the quartiles."""

    n: int
    mean: float
    sd: float
    skewness: float
    excess_kurtosis: float
    min: float
    q1: float
    median: float
    q3: float
    max: float


class MethodRow(Description):
    """A row of statistics.csv."""

    method: str


class Shift(NamedTuple):
    """What to add to a core's depths, and its correlation with a log before and after that."""

    shift: float
    r_before: float
    r_after: float


class Agreement(TypedDict):
    """How far two methods agree: their mean difference with its 95 % interval, and their r."""

    n: int
    mean_difference: float
    sd: float
    ci_low: float
    ci_high: float
    r: float


@dataclass(frozen=True, eq=False)
class Method:
    """One column of a table, in order of depth. A point has its top and base equal."""

    name: str
    table: int
    top: FloatArray
    base: FloatArray
    values: FloatArray

    @property
    def depth(self) -> FloatArray:
        return (self.top + self.base) / 2

    @property
    def step(self) -> float | None:
        """The spacing of a continuous log; None for samples."""
        steps = np.diff(self.depth)
        if len(steps) < 2 or (self.top != self.base).any():
            return None
        usual = float(np.median(steps))
        if not usual:
            return None
        is_even = np.abs(steps / usual - 1) < STEP_SCATTER
        return usual if is_even.mean() > LEAST_EVEN_STEPS else None

    def shifted(self, by: float) -> "Method":
        return replace(self, top=self.top + by, base=self.base + by)


@dataclass(frozen=True, eq=False)
class Pairs:
    """The values of two methods, `a` and `b`, at the depths where both have one."""

    depth: FloatArray
    a: FloatArray
    b: FloatArray

    @property
    def r(self) -> float:
        """Pearson's correlation, or NaN if there are too few pairs or a method does not vary."""
        varies = len(self.a) > 2 and np.ptp(self.a) > 0 and np.ptp(self.b) > 0
        return float(np.corrcoef(self.a, self.b)[0, 1]) if varies else np.nan

    def take(self, kept: Mask) -> "Pairs":
        return Pairs(self.depth[kept], self.a[kept], self.b[kept])

    def statistics(self) -> Agreement:
        """Describe the differences a - b, with Student's 95 % interval for their mean."""
        from scipy.special import stdtrit

        differences, n = self.a - self.b, len(self.a)
        mean = float(differences.mean()) if n else np.nan
        sd = float(differences.std(ddof=1)) if n > 1 else np.nan
        half = float(stdtrit(n - 1, 0.975)) * sd / n**0.5 if n > 1 else np.nan
        return {
            "n": n,
            "mean_difference": mean,
            "sd": sd,
            "ci_low": mean - half,
            "ci_high": mean + half,
            "r": self.r,
        }


def describe(values: FloatArray) -> Description:
    """Compute the statistics of the values that are known.

    Skewness and excess kurtosis are corrected for sample size, as in spreadsheets.
    """
    from scipy import stats

    values = values[np.isfinite(values)]
    n = len(values)
    sd = float(values.std(ddof=1)) if n > 1 else np.nan
    mean = float(values.mean()) if n else np.nan
    varies = n > 1 and np.ptp(values) > ROUNDING * abs(mean)
    skewness = stats.skew(values, bias=False) if varies and n > 2 else np.nan
    kurtosis = stats.kurtosis(values, bias=False) if varies and n > 3 else np.nan
    least, q1, median, q3, most = np.quantile(
        values if n else np.nan, np.linspace(0, 1, 5)
    ).tolist()
    return {
        "n": n,
        "mean": mean,
        "sd": sd,
        "skewness": float(skewness),
        "excess_kurtosis": float(kurtosis),
        "min": least,
        "q1": q1,
        "median": median,
        "q3": q3,
        "max": most,
    }


def in_net_sand(method: Method, net: Method) -> Method:
    """Blank out the values that lie outside net sand, which `net` marks with 1.

    A point takes the mark of the nearest reading, within half the log's step. An interval is kept
    if at least half of the readings within it are net.
    """
    marks = np.nan_to_num(net.values)
    if method.table == net.table:
        share = marks
    else:
        steps = np.diff(net.depth)
        reach = HALF_STEP * float(np.median(steps)) if steps.size else 0.0
        share = _mean_within(net.depth, marks, method.top, method.base)
        nearest = _nearest(replace(net, values=marks), method.depth, reach)
        share = np.where(np.isnan(share), nearest, share)
    return replace(method, values=np.where(share >= LEAST_NET_SHARE, method.values, np.nan))


def pair_up(a: Method, b: Method, tolerance: float) -> Pairs:
    """Match the values of two methods by depth.

    The columns of one table pair by row. Otherwise the finer method is read at the coarser's
    depths, no farther off than `tolerance`.
    """
    if a.table == b.table:
        depth, first, second = a.depth, a.values, b.values
    elif _coarseness(a) >= _coarseness(b):
        depth, first, second = a.depth, a.values, _read_at(b, a, tolerance)
    else:
        depth, first, second = b.depth, _read_at(a, b, tolerance), b.values
    both = np.isfinite(first) & np.isfinite(second)
    return Pairs(depth[both], first[both], second[both])


def best_shift(core: Method, log: Method, tolerance: float, reach: float) -> Shift | None:
    """Find the shift of depth, within `reach`, at which a core correlates best with a log.

    It is None if no shift is clearly better than none.
    """
    unshifted = pair_up(core, log, tolerance)
    step = max((log.step or tolerance) / 2, reach / MOST_SHIFTS_EACH_WAY)
    shifts = np.arange(-int(reach / step), int(reach / step) + 1) * step
    trials = [pair_up(core.shifted(shift), log, tolerance) for shift in shifts]
    least = max(LEAST_PAIRS_FOR_SHIFT, LEAST_SHARE_OF_PAIRS * max(len(trial.a) for trial in trials))
    scores = np.nan_to_num([trial.r if len(trial.a) >= least else -1 for trial in trials], nan=-1)
    best = int(scores.argmax())
    # Fisher: artanh(r) has a standard error of 1 / sqrt(n - 3).
    chance = np.tanh(CHANCE_STANDARD_ERRORS / np.sqrt(max(1, len(trials[best].a) - 3)))
    if scores[best] < max(chance, np.nan_to_num(unshifted.r) + SHIFT_GAIN):
        return None
    return Shift(float(shifts[best]), unshifted.r, float(scores[best]))


def averaged_length(fine: Method, coarse: Method) -> float | None:
    """The length over which a fine log is averaged at each depth of a coarse one, if it is."""
    if fine.step and coarse.step and coarse.step > MUCH_COARSER * fine.step:
        return coarse.step
    return None


def _coarseness(method: Method) -> tuple[float, float]:
    """A key by which samples sort after logs, and of two sets of samples the smaller is last."""
    return method.step or np.inf, -np.isfinite(method.values).sum()


def _read_at(source: Method, target: Method, tolerance: float) -> FloatArray:
    """Read one method at the depths of another.

    An interval takes the mean within it. A point takes a log's value there, or a near sample.
    """
    known = np.isfinite(source.values)
    depth, values, step = source.depth[known], source.values[known], source.step
    top, base = target.top, target.base
    if length := averaged_length(source, target):
        top, base = top - length / 2, base + length / 2
    means, at = _mean_within(depth, values, top, base), target.depth
    found = _nearest(source, at, tolerance)
    before, after = _neighbours(depth, at)
    if step and step < LONGEST_INTERPOLATED_STEP * tolerance:
        is_between = (
            (depth[before] <= at)
            & (at <= depth[after])
            & (depth[after] - depth[before] < LOST_ROW_STEPS * step)
        )
        found = np.where(is_between, np.interp(at, depth, values), found)
    return np.where(np.isfinite(means), means, found)


def _mean_within(
    depth: FloatArray, values: FloatArray, top: FloatArray, base: FloatArray
) -> FloatArray:
    first, beyond = np.searchsorted(depth, top, "left"), np.searchsorted(depth, base, "right")
    sums = np.concatenate([[0], np.cumsum(values)])
    counts = np.where(beyond > first, beyond - first, np.nan)
    return np.asarray((sums[beyond] - sums[first]) / counts)


def _neighbours(depth: FloatArray, at: FloatArray) -> tuple[IntArray, IntArray]:
    after = np.searchsorted(depth, at).clip(max=len(depth) - 1)
    return (after - 1).clip(min=0), after


def _nearest(source: Method, at: FloatArray, tolerance: float) -> FloatArray:
    known = np.isfinite(source.values)
    before, after = _neighbours(source.depth[known], at)
    distances = [
        np.maximum(source.top[known][n] - at, at - source.base[known][n]) for n in (before, after)
    ]
    nearest = np.where(distances[0] < distances[1], before, after)
    return np.where(np.minimum(*distances) <= tolerance, source.values[known][nearest], np.nan)
