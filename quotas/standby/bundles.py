"""Puts measured steps together into bundles that promise more than any one of them.

The effects of different specialties' steps add up, but for one thing: cancellations rise faster
than a day's load. Two steps onto the same day do worse than their sum, and a swap does better.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from quotas.peaks import Floats
from quotas.standby.judge import COST
from quotas.standby.steps import Row, Step

DRAFTS, SWEEPS = 300, 5
USUAL_CURVATURE = 0.01
"""Of the cost, for each squared patient by which a day's load changes."""
DOUBT, NOISE = 0.008, 0.005
"""About the error of a step's measured cost."""

Choices = NDArray[np.int64]
"""The step that each draft takes, or one past the last for none. Axes: (draft, subject)."""


@dataclass(frozen=True, eq=False)
class Prospects:
    steps: list[Step]
    effects: Floats
    """Axes: (step, figure)."""
    tolls: Floats
    """What each step costs beside its figures."""
    use: Floats
    """The patients that a place carries. Axes: (subject,)."""
    room_left: Row
    """Under the daily totals. Axes: (day,)."""

    def bundles(
        self, merit: Callable[[Floats], Floats], rng: np.random.Generator, most: int
    ) -> list[list[Step]]:
        """Each has at most one step for each specialty and ICU. `merit` judges a summed effect.

        Many drafts choose side by side, each with its own doubts about the measurements.
        """
        none = len(self.steps)
        subjects = np.array([step.subject for step in self.steps])
        effects, places = (
            np.vstack([table, np.zeros_like(table[0])])
            for table in (self.effects, np.array([step.places for step in self.steps]))
        )
        loads = places * np.append(self.use[subjects], 0)[:, None]
        curvature = self._curvature(loads) * rng.uniform(0.3, 1.3, (DRAFTS, 1))
        costs = np.append(self.tolls, 0) - curvature * (loads**2).sum(axis=1)
        doubts = rng.uniform(0, DOUBT, (DRAFTS, 1)) + rng.normal(0, NOISE, (DRAFTS, none + 1))
        doubts[:, none] = 0
        options = [
            np.append(np.flatnonzero(subjects == each), none) for each in np.unique(subjects)
        ]
        # Some drafts start from random steps, or no swap would ever get its first half.
        chosen: Choices = np.stack([rng.choice(own, DRAFTS) for own in options], axis=1)
        chosen[rng.random(chosen.shape) > rng.uniform(0, 0.6, (DRAFTS, 1))] = none
        for sweep in range(SWEEPS):
            for subject in rng.permutation(len(options)):
                own, others = options[subject], np.delete(chosen, subject, axis=1)
                effect, load, added = (
                    table[others].sum(axis=1)[:, None] + table[own]
                    for table in (effects, loads, places)
                )
                merits = merit(effect) + curvature * (load**2).sum(axis=2)
                # A full day may overflow at first, so that two specialties can swap.
                merits += 0.002 * 6**sweep * np.maximum(added - self.room_left, 0).sum(axis=2)
                chosen[:, subject] = own[(merits + costs[:, own] + doubts[:, own]).argmin(axis=1)]
        hoped = merit(effects[chosen].sum(axis=1)) + np.take_along_axis(costs, chosen, 1).sum(
            axis=1
        )
        hoped += curvature[:, 0] * (loads[chosen].sum(axis=1) ** 2).sum(axis=1)
        hoped[(places[chosen].sum(axis=1) > self.room_left).any(axis=1)] = np.inf
        return [
            [self.steps[i] for i in draft if i != none]
            for draft in _best(chosen, hoped, none)[:most]
        ]

    def _curvature(self, loads: Floats) -> float:
        """From pairs of opposite steps, whose straight parts cancel."""
        index = {
            (s.subject, s.places.tobytes()): i for i, s in enumerate(self.steps) if not s.level
        }
        pairs = [
            (one, index[opposite])
            for one, step in enumerate(self.steps)
            if (opposite := (step.subject, (-step.places).tobytes())) in index
            and not step.places.sum()
        ]
        if not pairs:
            return USUAL_CURVATURE
        one, other = np.array(pairs).T
        both = self.effects[one, COST] + self.effects[other, COST]
        return max(float(both.sum() / (2 * (loads[one] ** 2).sum())), 0.0)


def _best(chosen: Choices, hoped: Floats, none: int) -> Choices:
    """The best of every size, then the second best of every size, and so on, each once."""
    order = np.argsort(hoped, kind="stable")
    order = order[np.isfinite(hoped[order]) & (chosen[order] != none).any(axis=1)]
    drafts = chosen[order[np.sort(np.unique(chosen[order], axis=0, return_index=True)[1])]]
    sizes = (drafts != none).sum(axis=1)
    ranks = [np.count_nonzero(sizes[:index] == size) for index, size in enumerate(sizes)]
    return np.asarray(drafts[np.argsort(ranks, kind="stable")])
