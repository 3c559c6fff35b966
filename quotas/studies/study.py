"""What all studies share: they fall into parts, which any machine can work out on its own."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar, Generic, TypeVar

from quotas.comparison import WEEKS_WORTH_HELPERS
from quotas.policy_run import Basis
from quotas.progress import Progress, silent
from quotas.result import Note
from quotas.threads import side_by_side
from quotas.values import BOUNDS
from simulation.messages import InputError, Message

MOST_VALUES = 50

Part = dict[str, Any]
"""What to work out, as JSON."""
Piece = dict[str, Any]
"""A part with its figures and its `warnings`, as JSON."""
R = TypeVar("R")


class Study(ABC, Generic[R]):
    varies: ClassVar[str | None] = None
    """The key in `BOUNDS` of the value that the study runs through, if any."""
    steady: ClassVar[bool] = False
    """Whether the study is defined for steady demand alone."""

    def __init__(self, basis: Basis, values: Sequence[float] = ()) -> None:
        self.hospital = basis.hospital
        self.options = replace(basis.options, demand="steady") if self.steady else basis.options
        self.basis = replace(basis, options=self.options)
        self.values = sorted(set(self._checked(values) if values else self.usual_values()))

    def usual_values(self) -> Iterable[float]:
        return ()

    @abstractmethod
    def parts(self) -> list[Part]:
        """The slowest come first, so that the cores end together."""

    @abstractmethod
    def piece(self, part: Part, progress: Progress = silent) -> Piece: ...

    @abstractmethod
    def merge(self, pieces: Sequence[Piece]) -> R:
        """The result, from one piece for each part, in any order."""

    def run(self, progress: Progress = silent) -> R:
        """All parts here and now, on all cores."""
        tasks = [partial(self.piece, part) for part in self.parts()]
        long = self.options.weeks >= WEEKS_WORTH_HELPERS
        return self.merge(side_by_side(tasks, progress, helpers=long))

    def _checked(self, values: Sequence[float]) -> list[float]:
        if self.varies is None:
            raise InputError(Message("This study takes no values. Leave them out."))
        if len(values) > MOST_VALUES:
            raise InputError(Message("Give a study at most %(most)d values.", most=MOST_VALUES))
        return [BOUNDS[self.varies].check(value, self.varies) for value in values]


def warnings_of(pieces: Iterable[Piece]) -> list[Note]:
    """Each warning once."""
    return list({note["text"]: note for piece in pieces for note in piece["warnings"]}.values())
