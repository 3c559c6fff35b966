"""What a plan is held to, beside the choices of the run that it comes from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from mss_app.refusals import Refusal
from quotas import Options
from quotas.values import BOUNDS
from simulation.messages import InputError, Message

LIMITS = {
    "max_delay_days": Message("Longest mean delay of a specialty, in days"),
    "max_list_change": Message("Largest change of a day's theatre list"),
    "max_short_notice": Message("Largest share of patients at short notice"),
    "max_wait_days": Message("Longest mean wait, in days"),
}


class Volume(NamedTuple):
    """A specialty's elective patients a week."""

    icu: float
    all: float | None = None


@dataclass(frozen=True)
class Premises:
    limits: Mapping[str, float] = field(default_factory=dict)
    """Those of `LIMITS` that replace the run's `Options`."""
    volumes: Mapping[int, Volume] = field(default_factory=dict)
    """By specialty id, the recent ones that replace the mean of the history."""

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        volumes = {int(pk): Volume(*weekly) for pk, weekly in stored.get("volumes", {}).items()}
        return cls(stored.get("limits", {}), volumes)

    def to_json(self) -> dict[str, Any]:
        volumes = {str(pk): list(weekly) for pk, weekly in self.volumes.items()}
        return {"limits": dict(self.limits), "volumes": volumes}

    def applied_to(self, options: Options) -> Options:
        limits: dict[str, Any] = dict(self.limits)
        return replace(options, **limits)

    def with_limits(self, limits: Mapping[str, float], options: Options) -> Self:
        """Only what differs from the limits that hold now is noted."""
        now, changed = self.applied_to(options), {}
        for name, value in limits.items():
            try:
                BOUNDS[name].check(value, LIMITS[name])
            except InputError as error:
                raise Refusal(error.message, field=name) from error
            if abs(value - getattr(now, name)) > 1e-9:
                changed[name] = value
        return replace(self, limits={**self.limits, **changed})
