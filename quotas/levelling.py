"""A local search that levels the expected load without a solver.

It gives the solver its start, and is the answer where the solver finds nothing better in time.
Its effort is fixed, so that it gives the same plan on every machine that finishes it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from quotas.peaks import Floats, Peaks
from quotas.solver import Deadline

Ints = NDArray[np.int64]

ROUNDS_PER_SLOT = 4
MOST_ROUNDS = 4000
SWAPS_PER_ROUND = 256
SOFTEST, HARDEST = 0.5, 0.03
"""In patients. A soft maximum also rewards lowering the second-highest day, where the true one
would see no gain. It hardens as the search goes on."""


@dataclass(frozen=True, eq=False)
class Slots:
    """Blocks or places, as slots that stay put while their contents are swapped.

    A content is 2 × the specialty's row, plus 1 if it is open to ICU patients.
    """

    days: Ints
    sizes: Floats
    groups: Ints
    """Only slots of one group swap. They must be of equal size."""
    contents: Ints


def level(
    peaks: Peaks,
    loads: Floats,
    slots: Slots,
    allowed: Callable[[Ints], bool],
    deadline: Deadline,
) -> Ints:
    """Better contents for the slots. `loads` is `Peaks.per_item` for [closed, open] slots."""
    search = _Search(peaks, loads, slots)
    rounds = min(ROUNDS_PER_SLOT * len(slots.days), MOST_ROUNDS)
    for number, softness in enumerate(np.geomspace(SOFTEST, HARDEST, rounds).tolist()):
        if number % 50 == 0:
            deadline.tick()
            if not deadline.seconds_left:
                break
        search.improve(softness, allowed)
    return search.contents


class _Search:
    def __init__(self, peaks: Peaks, loads: Floats, slots: Slots) -> None:
        self.contents = slots.contents
        self._slots = slots
        self._weights = peaks.weights
        self._terms = peaks.terms.repeat(2, axis=0)
        self._loads = loads.swapaxes(0, 1).reshape(-1, *loads.shape[2:]).astype(np.float32)
        self._sizes = slots.sizes.astype(np.float32)[:, None, None]
        self._load = np.zeros((len(peaks.weights), loads.shape[-1]), dtype=np.float32)
        own_loads = self._sizes * self._loads[self.contents, slots.days]
        np.add.at(self._load, self._terms[self.contents], own_loads)
        self._by_group = np.argsort(slots.groups, kind="stable")
        self._rng = np.random.default_rng(0)

    def improve(self, softness: float, allowed: Callable[[Ints], bool]) -> None:
        """Make the best of some random swaps, if it is allowed and helps."""
        one, other = self._random_pairs()
        gains = self._gains(one, other, softness)
        for best in np.argsort(-gains, kind="stable")[:4]:
            if gains[best] < 1e-5:
                return
            pair = np.array([one[best], other[best]])
            contents = self.contents.copy()
            contents[pair] = contents[pair[::-1]]
            if allowed(contents):
                terms = self._terms[self.contents[pair]]
                np.add.at(self._load, terms, self._change(pair, pair[::-1]))
                self.contents = contents
                return

    def _random_pairs(self) -> tuple[Ints, Ints]:
        groups, days = self._slots.groups, self._slots.days
        one = self._rng.integers(len(groups), size=4 * SWAPS_PER_ROUND)
        first, end = np.searchsorted(groups[self._by_group], [groups[one], groups[one] + 1])
        other = self._by_group[self._rng.integers(first, end)]
        useful = (self.contents[one] != self.contents[other]) & (days[one] != days[other])
        return one[useful][:SWAPS_PER_ROUND], other[useful][:SWAPS_PER_ROUND]

    def _change(self, source: Ints, target: Ints) -> NDArray[np.float32]:
        """What moving contents to other slots adds to their own terms."""
        contents, days = self.contents[source], self._slots.days
        moved = self._loads[contents, days[target]] - self._loads[contents, days[source]]
        return self._sizes[source] * moved

    def _gains(self, one: Ints, other: Ints, softness: float) -> Floats:
        before = _soft_maximum(self._load, softness)
        terms, other_terms = self._terms[self.contents[one]], self._terms[self.contents[other]]
        shared = terms == other_terms
        back = self._change(other, one)
        forth = self._change(one, other) + shared[..., None] * back
        gain = before[terms] - _soft_maximum(self._load[terms] + forth, softness)
        other_gain = before[other_terms] - _soft_maximum(self._load[other_terms] + back, softness)
        gains = self._weights[terms] * gain + self._weights[other_terms] * other_gain * ~shared
        return np.asarray(gains.sum(axis=1))


def _soft_maximum(loads: NDArray[np.float32], softness: float) -> NDArray[np.float32]:
    highest = loads.max(axis=-1, keepdims=True)
    # Without the floor, troughs underflow into the processor's slow path.
    weights = np.exp(np.maximum((loads - highest) / softness, -30))
    return np.asarray(highest[..., 0] + softness * np.log(weights.sum(axis=-1)))
