"""The number of patients, where each is there by their own chance and others come at random."""

import math
from dataclasses import dataclass

import numpy as np

from simulation.forecast.stays import Floats

BAND = (0.1, 0.9)
# A little over 80%, since the chances take the estimated rates and stays for certain.
_BAND_AIM = 0.84
# Unlikely patients are as good as Poisson, and there are many of them.
_UNLIKELY = 0.01
_TINY = 1e-9


@dataclass(frozen=True, eq=False)
class Distribution:
    chances: Floats
    """Of 0, 1, 2, … patients."""

    @property
    def mean(self) -> float:
        return float(self.chances @ np.arange(len(self.chances)))

    def above(self, count: int) -> float:
        return min(1.0, float(self.chances[max(0, count + 1) :].sum()))

    def quantiles(self) -> tuple[int, int]:
        low, high = np.searchsorted(self.chances.cumsum(), BAND).tolist()
        return low, high

    def band(self) -> tuple[int, int]:
        """The quantiles, less an end or two where whole patients make them too wide."""
        low, high = self.quantiles()
        bands = [(a, b) for a in (low, low + 1) for b in (high, high - 1) if a <= b]
        held = {(a, b): float(self.chances[a : b + 1].sum()) for a, b in bands}
        enough = [band for band in bands if held[band] >= BAND[1] - BAND[0] - 0.02]
        return min(enough, key=lambda band: abs(held[band] - _BAND_AIM))

    def adjusted(self, shift: float, spread: float) -> "Distribution":
        """Moved, and stretched about its mean."""
        mean, size = self.mean, len(self.chances)
        edges = np.arange(size + 1) - 0.5
        moved = mean + shift + spread * (edges - mean)
        wanted = np.arange(max(1, math.ceil(moved[-1]) + 1)) + 0.5
        up_to = np.interp(wanted, moved, np.concatenate([[0], self.chances.cumsum()]))
        return Distribution(np.diff(up_to, prepend=0))


def distributions(present: Floats, at_random: Floats) -> list[Distribution]:
    """For each day. `present` has the axes (patient, day); `at_random` is each day's mean."""
    unlikely = present < _UNLIKELY
    at_random = at_random + (present * unlikely).sum(axis=0)
    coins = -np.sort(-np.where(unlikely, 0.0, present), axis=0)
    coins = coins[coins.any(axis=1)]
    most = float(at_random.max(initial=0))
    counts = np.arange(len(coins) + math.ceil(most + 10 * math.sqrt(most) + 10))
    log_factorials = np.log(np.maximum(counts, 1)).cumsum()
    logs = np.log(np.maximum(at_random, _TINY))
    chances = np.exp(np.outer(counts, logs) - at_random - log_factorials[:, None])
    chances[1:, at_random < _TINY] = 0
    for coin in coins:
        one_more = chances[:-1] * coin
        chances *= 1 - coin
        chances[1:] += one_more
    return [Distribution(day) for day in chances.T]
