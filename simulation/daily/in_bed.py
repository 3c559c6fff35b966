"""The patients who are in an ICU, in all chains at once."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from simulation.daily.standby import Chances

Indices = NDArray[np.intp]

GONE = 0


class StayStates:
    """Numbers every night of every length of stay, so that one number says all about a patient:
    when they will really leave, and what the ICU can know of that."""

    def __init__(self, kinds: Sequence[tuple[Chances, str | None, NDArray[np.int64]]]) -> None:
        """Each kind has its ICU's chances, its specialty, and the nights of its cases."""
        firsts, lasts, count = [], [], GONE + 1
        self._kinds = []
        for chances, specialty, nights in kinds:
            lengths, case = np.unique(nights, return_inverse=True)
            starts = lengths.cumsum() - lengths
            firsts.append(np.where(nights > 0, count + starts[case], GONE))
            lasts.append((count + starts + lengths - 1)[lengths > 0])
            so_far = np.arange(lengths.sum()) - starts.repeat(lengths)
            self._kinds.append((chances, specialty, so_far))
            count += len(so_far)
        self.first: Indices = np.concatenate(firsts)
        """The state in which each case starts."""
        self.following = np.arange(1, count + 1)
        self.following[np.concatenate([[GONE], *lasts])] = GONE
        self._staying: dict[int, NDArray[np.float64]] = {}

    def staying(self, ahead: int) -> NDArray[np.float64]:
        """By state, the chance that the ICU sees of a patient being there so many nights later."""
        if ahead not in self._staying:
            each = [
                chances.of_staying(name, so_far, ahead) for chances, name, so_far in self._kinds
            ]
            self._staying[ahead] = np.concatenate([[0.0], *each])
        return self._staying[ahead]


class InBed:
    """One entry for each patient. Counts have axes (chain,)."""

    def __init__(self, states: StayStates, chains: int) -> None:
        self._states, self._chains = states, chains
        self._chain = self._state = np.zeros(0, dtype=np.intp)

    def next_morning(self) -> None:
        """Those whose nights are over leave."""
        state = self._states.following.take(self._state)
        stay = (state != GONE).nonzero()[0]
        self._chain, self._state = self._chain.take(stay), state.take(stay)

    def admit(self, chain: NDArray[np.integer], state: NDArray[np.integer]) -> None:
        """One who stays no night leaves the bed empty."""
        if not state.all():
            stay = (state != GONE).nonzero()[0]
            chain, state = chain.take(stay), state.take(stay)
        self._chain = np.concatenate([self._chain, chain])
        self._state = np.concatenate([self._state, state])

    def count(self) -> Indices:
        return np.bincount(self._chain, minlength=self._chains)

    def staying(self, ahead: int) -> NDArray[np.float64]:
        """How many are expected to be there so many nights later."""
        chances = self._states.staying(ahead).take(self._state)
        return np.asarray(np.bincount(self._chain, chances, self._chains), dtype=np.float64)
