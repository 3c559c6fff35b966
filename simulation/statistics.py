"""Summaries of weekly peaks, and tests between policies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtr, stdtrit

SIGNIFICANCE = 0.05
FEWEST_BATCHES, MOST_BATCHES = 10, 50
WEEKS_PER_BATCH = 200


@dataclass(frozen=True)
class Summary:
    mean: float
    low: float
    high: float
    """The 95% interval of the mean."""
    median: float
    variance: float
    q1: float
    q3: float
    whisker_low: float
    whisker_high: float
    """The farthest weeks within 1.5 IQR of the quartiles."""


@dataclass(frozen=True)
class PairTest:
    peak: str
    first: str
    second: str
    difference: float
    """Second minus first."""
    p_value: float
    """Adjusted by Benjamini-Yekutieli."""
    significant: bool


def batch_means(weekly: NDArray[np.float64], cycle_weeks: int = 1) -> NDArray[np.float64]:
    """Means of long runs of whole cycles. Unlike the weeks, these are close to independent."""
    step = cycle_weeks if len(weekly) >= 2 * cycle_weeks else 1
    cycles = len(weekly) // step
    batches = min(max(len(weekly) // WEEKS_PER_BATCH, FEWEST_BATCHES), MOST_BATCHES, cycles)
    starts = np.arange(batches) * cycles // batches * step
    means: NDArray[np.float64] = np.add.reduceat(weekly, starts)
    return means / np.diff(starts, append=len(weekly))


def margin(means: ArrayLike) -> float:
    """Half the width of the 95% interval around the mean of independent values."""
    values = np.asarray(means)
    if len(values) < 2:
        return 0.0
    return float(stdtrit(len(values) - 1, 1 - SIGNIFICANCE / 2) * _standard_error(values))


def summarise(weekly: NDArray[np.float64], cycle_weeks: int = 1) -> Summary:
    mean, error = float(weekly.mean()), margin(batch_means(weekly, cycle_weeks))
    q1, median, q3 = np.percentile(weekly, [25, 50, 75]).tolist()
    # Peaks come in steps, so a week often lies exactly on a fence, give or take rounding.
    reach = 1.5 * (q3 - q1) + 1e-6 * abs(median)
    inside = weekly[(weekly >= q1 - reach) & (weekly <= q3 + reach)]
    return Summary(
        mean=mean,
        low=mean - error,
        high=mean + error,
        median=median,
        variance=float(weekly.var(ddof=1)) if len(weekly) > 1 else 0.0,
        q1=q1,
        q3=q3,
        whisker_low=min(float(inside.min()), q1),
        whisker_high=max(float(inside.max()), q3),
    )


def pair_tests(batches: Mapping[str, Mapping[str, Sequence[float]]]) -> list[PairTest]:
    """Paired t-tests of all pairs of policies, from their batch means by policy and peak.

    The policies must have been simulated with the same seed and weeks. All the tests together
    are one family for the adjustment.
    """
    pairs = [
        (peak, first, second, np.subtract(batches[second][peak], means))
        for first, second in combinations(batches, 2)
        for peak, means in batches[first].items()
    ]
    adjusted = benjamini_yekutieli([_p_value(differences) for *_, differences in pairs])
    return [
        PairTest(peak, first, second, float(differences.mean()), p, p < SIGNIFICANCE)
        for (peak, first, second, differences), p in zip(pairs, adjusted.tolist(), strict=True)
    ]


def benjamini_yekutieli(p_values: Sequence[float]) -> NDArray[np.float64]:
    """As in `scipy.stats`, which takes longer to import than a policy takes to simulate."""
    order = np.argsort(p_values)[::-1]
    ranks = np.arange(len(order), 0, -1)
    scaled = np.asarray(p_values)[order] * len(order) * (1 / ranks).sum() / ranks
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(np.minimum.accumulate(scaled), 1)
    return adjusted


def _standard_error(values: NDArray[np.float64]) -> float:
    return float(values.std(ddof=1) / np.sqrt(len(values)))


def _p_value(differences: NDArray[np.float64]) -> float:
    if len(differences) < 2 or not differences.any():
        return 1.0
    if not (error := _standard_error(differences)):
        return 0.0
    return float(2 * stdtr(len(differences) - 1, -abs(differences.mean()) / error))
