"""A local search for guaranteed places and levels.

Each round probes the single steps on a small sample. Steps of different specialties roughly add
up, so their measured effects suggest whole bundles, which then race the present plan on larger
samples. Every sample is new, so that no plan gets fitted to one sample's luck.
"""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from functools import reduce

import numpy as np

from quotas.peaks import Floats
from quotas.search.effort import Effort, OutOfTime
from quotas.standby.bundles import Prospects
from quotas.standby.judge import DELAYS, SHORT_NOTICE, Candidate, Judge
from quotas.standby.steps import Room, Step
from simulation.daily.patients import WARM_UP_WEEKS
from simulation.demand import Stream, generator
from simulation.hospital import Table

PROBE_WEEKS, HEAT_WEEKS, FINAL_WEEKS = 2400, 4500, 18_000
MOST_PROBES, BUNDLES, FINALISTS = 110, 20, 3
LEVEL_STEPS = (0.25, 0.5, 1.0, 2.0)
HOPELESS = 0.12
"""A step that once cost this share is not probed again."""
MEMORY = 0.6
"""The weight of a step's earlier probes."""
FINALS_REMEMBERED = 5
SHORT_NOTICE_SLACK, DELAY_SLACK = 0.008, 0.025
"""The search stays these shares below the limits, since a repair costs more than that."""
IDLE_TOLL = 0.06
"""For as many places as patients, so that nobody is guaranteed places that stay empty."""
PILED_TOLL, PILED = 0.015, 4
"""For each place beyond so many times a specialty's patients. Such a place is hardly ever used, so
only luck would decide on it."""
QUIET_ROUNDS, QUIET_GAIN = 3, 0.002


class Search:
    def __init__(
        self,
        judge: Judge,
        room: Room,
        effort: Effort,
        seed: int,
        origin: Table | None = None,
        toll: float = 0.0,
    ) -> None:
        """Each cell that differs from `origin` costs the `toll`, as a share."""
        self._judge, self._room, self._effort = judge, room, effort
        self._origin, self._toll = origin, toll
        self._rng = generator(seed, Stream.STANDBY_SEARCH)
        self.last_within_limits: Candidate | None = None
        """As far as the search could tell. It also passes through plans that break a limit."""
        self._finals = 0
        self._effects: dict[Hashable, tuple[Floats, float]] = {}
        """By step, its mean effect on the figures, and the weight of that."""

    def run(self, starts: Sequence[Candidate], *, improve: bool = True) -> Candidate:
        """The best plan when the work is done, nothing more is gained, or time runs out.

        With no time at all, it is the first start.
        """
        best, quiet = starts[0], 0
        with suppress(OutOfTime):
            self._judge.compare_with_today(self._judge.patients(FINAL_WEEKS, WARM_UP_WEEKS))
            best, figures, _ = self._winner(starts)
            while improve and quiet < QUIET_ROUNDS and self._effort.spent < 1:
                bundles = self._bundles(best, figures, *self._probed(best, figures))
                best, figures, gain = self._winner([best, *bundles], figures)
                quiet = quiet + 1 if gain < QUIET_GAIN else 0
        return best

    def _winner(
        self, candidates: Sequence[Candidate], known: Floats | None = None
    ) -> tuple[Candidate, Floats, float]:
        """The best, its figures, and its gain over the first.

        The first is sure of the final if its figures are `known` from earlier rounds. Those then
        take out most of the new sample's luck, which all candidates share.
        """
        judge = self._judge
        if len(candidates) > FINALISTS + 1:
            figures = judge.figures(judge.patients(HEAT_WEEKS), candidates)
            merits = self._merits(
                candidates, figures + (0 if known is None else known - figures[0])
            )
            merits[0] = merits[0] if known is None else -np.inf
            candidates = [candidates[i] for i in np.argsort(merits, kind="stable")[: FINALISTS + 1]]
        figures = judge.figures(judge.patients(FINAL_WEEKS, WARM_UP_WEEKS), candidates)
        figures[:, SHORT_NOTICE] += SHORT_NOTICE_SLACK
        figures[:, DELAYS] += DELAY_SLACK
        self._finals = min(self._finals + 1, FINALS_REMEMBERED)
        if known is not None:
            figures += (known - figures[0]) * (1 - 1 / self._finals)
        merits = self._merits(candidates, figures)
        best = int(merits.argmin())
        if (within := judge.penalty(figures) == 0).any():
            self.last_within_limits = candidates[int(np.where(within, merits, np.inf).argmin())]
        return candidates[best], figures[best], float(merits[0] - merits[best])

    def _merits(self, candidates: Sequence[Candidate], figures: Floats) -> Floats:
        return np.asarray(self._judge.merit(figures) + list(map(self._tolls, candidates)))

    def _tolls(self, candidate: Candidate) -> float:
        patients = self._room.frame.patients
        piled = np.maximum(candidate.table.sum(axis=1) - np.ceil(PILED * patients), 0).sum()
        places = IDLE_TOLL * candidate.table.sum() / patients.sum() + PILED_TOLL * piled
        changed = 0 if self._origin is None else np.count_nonzero(candidate.table != self._origin)
        return float(places + self._toll * changed)

    def _probed(self, best: Candidate, figures: Floats) -> tuple[list[Step], Floats]:
        """The steps whose effects are known, and those by (step, figure)."""
        judge, steps = self._judge, self._room.steps(best, LEVEL_STEPS)
        keys = [step.key(best) for step in steps]

        def worth_probing(index: int) -> float:
            """The lowest go first: levels, then changes to every week, then what is least known."""
            effect, weight = self._effects.get(keys[index], (0 * figures, 0.0))
            if judge.merit(figures + effect) - judge.merit(figures) > HOPELESS:
                return np.inf
            broad = np.count_nonzero(steps[index].places) > 2 or abs(steps[index].places.sum()) > 1
            return -np.inf if steps[index].level else weight + self._rng.random() - 0.7 * broad

        ranks = np.array([worth_probing(index) for index in range(len(steps))])
        chosen = [i for i in np.argsort(ranks, kind="stable")[:MOST_PROBES] if ranks[i] < np.inf]
        probes = [best, *(steps[index].taken(best) for index in chosen)]
        before, *after = judge.figures(judge.patients(PROBE_WEEKS), probes)
        self._effects = {key: (e, MEMORY * weight) for key, (e, weight) in self._effects.items()}
        for index, probe in zip(chosen, after, strict=True):
            effect, weight = self._effects.get(keys[index], (0 * figures, 0.0))
            self._effects[keys[index]] = (
                (weight * effect + probe - before) / (weight + 1),
                weight + 1,
            )
        known = [index for index, key in enumerate(keys) if key in self._effects]
        effects = np.array([self._effects[keys[index]][0] for index in known])
        return [steps[index] for index in known], effects.reshape(len(known), len(figures))

    def _bundles(
        self, best: Candidate, figures: Floats, steps: list[Step], effects: Floats
    ) -> list[Candidate]:
        if not steps:
            return []
        use = np.minimum(self._room.frame.patients / np.maximum(best.table.sum(axis=1), 1), 1)
        prospects = Prospects(
            steps,
            effects,
            tolls=np.array([self._tolls(step.taken(best)) for step in steps]) - self._tolls(best),
            use=np.pad(use, (0, len(best.levels))),
            room_left=self._room.bounds.daily - best.table.sum(axis=0),
        )
        bundles = prospects.bundles(lambda e: self._judge.merit(figures + e), self._rng, BUNDLES)
        return [reduce(lambda plan, step: step.taken(plan), bundle, best) for bundle in bundles]
