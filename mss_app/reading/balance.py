"""Where the ICU nights of the files went."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any, Self

from simulation.messages import Message

MOST_LEFT_OUT = 0.02
"""A greater share of the nights is warned of."""

_LABELS = {
    "used": Message("Used"),
    "without_surgery": Message("Of patients without surgery, used in the ICU log"),
    "repeated": Message("In repeated rows, which count once"),
    "out_of_scope": Message("Outside the DRG system, or the weeks that you chose"),
    "skipped": Message("Left out: in skipped rows"),
    "later": Message("Left out: in later stays, which count as ward time"),
    "not_discharged": Message("Left out: of patients not yet discharged"),
    "before_surgery": Message("Left out: before the surgery"),
    "cancelled": Message("Left out: of cancelled cases"),
    "overruled": Message("Left out: contradicted by another column or row"),
}


@dataclass(frozen=True)
class Balance:
    """Every ICU night that the files state is in exactly one of the parts."""

    used: int = 0
    without_surgery: int = 0
    repeated: int = 0
    out_of_scope: int = 0
    skipped: int = 0
    later: int = 0
    not_discharged: int = 0
    before_surgery: int = 0
    cancelled: int = 0
    overruled: int = 0

    @property
    def total(self) -> int:
        return sum(asdict(self).values())

    @property
    def left_out(self) -> int:
        return self.total - self.used - self.without_surgery - self.repeated - self.out_of_scope

    @property
    def share_left_out(self) -> float:
        """Of the nights that could have been used. Neither repeats nor other patients dilute it."""
        return self.left_out / max(self.used + self.left_out, 1)

    def parts(self) -> Iterator[tuple[Message, int]]:
        return ((_LABELS[name], n) for name, n in asdict(self).items() if n or name == "used")

    def warning(self, files: str | Message) -> Message | None:
        if self.share_left_out <= MOST_LEFT_OUT:
            return None
        return Message(
            "%(count)d of the %(nights)d ICU nights in %(files)s (%(percent).1f%%) are left out, "
            "so the ICU may be fuller than plans expect. The largest part is %(cause)s.",
            count=self.left_out,
            nights=self.used + self.left_out,
            files=files,
            percent=100 * self.share_left_out,
            cause=self._largest_cause(),
        )

    def _largest_cause(self) -> Message:
        causes = {
            Message("in skipped rows"): self.skipped,
            Message("in later stays, which count as ward time"): self.later,
            Message("that of patients not yet discharged"): self.not_discharged,
            Message("before the surgery"): self.before_surgery,
            Message("that of cancelled cases"): self.cancelled,
            Message("contradicted by another column or row"): self.overruled,
        }
        return max(causes, key=causes.__getitem__)

    def to_json(self) -> dict[str, Any]:
        share = round(self.share_left_out, 4)
        return {"total": self.total, **asdict(self), "left_out": self.left_out, "share": share}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        return cls(**{part.name: stored.get(part.name, 0) for part in fields(cls)})

    def __add__(self, other: "Balance") -> "Balance":
        return Balance(**{name: n + getattr(other, name) for name, n in asdict(self).items()})
