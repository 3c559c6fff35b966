"""A local search for guaranteed places and levels.

Each round probes the single steps on a small sample. Steps of different specialties roughly add
up, so their measured effects suggest whole bundles, which then race the present plan on larger
samples. Every sample is new, so that no plan gets fitted to one sample's luck.
"""

from collections.abc import Hashable, Sequence
from contextlib import suppress

import numpy as np

from quotas.peaks import Floats
from quotas.search.effort import Effort, OutOfTime
from quotas.standby.judge import Candidate, Judge
from quotas.standby.steps import Room, Step
from simulation.demand import Stream, generator
from simulation.hospital import Table

PROBE_WEEKS, HEAT_WEEKS, FINAL_WEEKS = 2400, 4500, 18_000
MOST_PROBES, BUNDLES, FINALISTS = 110, 20, 3
LEVEL_STEPS = (0.5, 1.0, 2.0)
HOPELESS = 0.12
"""A step that once cost this share is not probed again."""
MEMORY = 0.6
"""The weight of a step's earlier probes."""
CAUTION = 0.3
DRAFTS, SWEEPS = 240, 4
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
        self._effects: dict[Hashable, tuple[Floats, float]] = {}
        """By step, its mean effect on the figures, and the weight of that."""

    def run(self, starts: Sequence[Candidate], *, improve: bool = True) -> Candidate:
        """The best plan when the work is done, nothing more is gained, or time runs out."""
        best, quiet = starts[len(starts) // 2], 0
        with suppress(OutOfTime):
            self._judge.compare_with_today(self._judge.patients(FINAL_WEEKS))
            best, figures, _ = self._winner(starts, holder=False)
            while improve and quiet < QUIET_ROUNDS and self._effort.spent < 1:
                bundles = self._bundles(best, figures, *self._probed(best, figures))
                best, figures, gain = self._winner([best, *bundles], holder=True)
                quiet = quiet + 1 if gain < QUIET_GAIN else 0
        return best

    def _winner(
        self, candidates: Sequence[Candidate], *, holder: bool
    ) -> tuple[Candidate, Floats, float]:
        """The best, its figures, and its gain over the first. A `holder` is sure of the final."""
        judge = self._judge
        if len(candidates) > FINALISTS + 1:
            merits = self._merits(candidates, judge.figures(judge.patients(HEAT_WEEKS), candidates))
            merits[0] = -np.inf if holder else merits[0]
            candidates = [candidates[i] for i in np.argsort(merits, kind="stable")[: FINALISTS + 1]]
        figures = judge.figures(judge.patients(FINAL_WEEKS), candidates, CAUTION)
        merits = self._merits(candidates, figures)
        best = int(merits.argmin())
        return candidates[best], figures[best], float(merits[0] - merits[best])

    def _merits(self, candidates: Sequence[Candidate], figures: Floats) -> Floats:
        if self._origin is None:
            return self._judge.merit(figures)
        changed = np.array([(each.table != self._origin).sum() for each in candidates])
        return np.asarray(self._judge.merit(figures) + self._toll * changed)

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
        """Some good choices of at most one step for each specialty and ICU.

        Many drafts choose side by side. Each has its own doubt of a step's measured gain, and its
        own fear of steps that crowd the same day, which do not add up.
        """
        rng, stay = self._rng, len(steps)
        effects = np.vstack([effects, 0 * figures])
        shifts = np.array([*(step.places for step in steps), 0 * best.table[0]])
        subjects = np.array([step.subject for step in steps])
        options = [
            np.append(np.flatnonzero(subjects == each), stay) for each in np.unique(subjects)
        ]
        tolls = self._merits(
            [*(s.taken(best) for s in steps), best], np.tile(figures, (stay + 1, 1))
        )
        doubts = rng.uniform(0, 0.012, (DRAFTS, 1)) + rng.normal(0, 0.004, (DRAFTS, stay + 1))
        doubts[:, stay] = 0
        crowding = np.exp(rng.uniform(-7, -4, (DRAFTS, 1))) / (shifts.shape[1] // 7)
        room_left = self._room.bounds.daily - best.table.sum(axis=0)
        chosen = np.full((DRAFTS, len(options)), stay)
        for sweep in range(SWEEPS):
            for subject in rng.permutation(len(options)):
                own, others = options[subject], np.delete(chosen, subject, axis=1)
                shift = shifts[others].sum(axis=1)[:, None] + shifts[own]
                merits = self._judge.merit(
                    figures + effects[others].sum(axis=1)[:, None] + effects[own]
                )
                merits += tolls[own] + doubts[:, own] + crowding * (shift**2).sum(axis=2)
                # A full day may overflow at first, so that two specialties can swap.
                merits += 0.004 * 8**sweep * np.maximum(shift - room_left, 0).sum(axis=2)
                chosen[:, subject] = own[merits.argmin(axis=1)]
        chosen = np.unique(chosen[(shifts[chosen].sum(axis=1) <= room_left).all(axis=1)], axis=0)
        chosen = chosen[(chosen != stay).any(axis=1)]
        hoped = self._judge.merit(figures + effects[chosen].sum(axis=1)) + tolls[chosen].sum(axis=1)
        sizes = (chosen != stay).sum(axis=1)
        # The best of every size, then the second best of every size, and so on.
        ranks = [
            ((sizes == size) & (hoped < hope)).sum()
            for size, hope in zip(sizes, hoped, strict=True)
        ]
        bundles = []
        for draft in chosen[np.lexsort((hoped, ranks))[:BUNDLES]]:
            bundle = best
            for index in draft[draft != stay]:
                bundle = steps[index].taken(bundle)
            bundles.append(bundle)
        return bundles
