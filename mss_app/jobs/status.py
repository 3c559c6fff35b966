"""What an app adds to /healthz and to the metrics. Each declares its own in `background.py`.

Neither may give away a case number or a name: /healthz needs no login.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from mss_app.jobs.registry import load_declarations, name_of
from simulation.messages import Message


@dataclass(frozen=True)
class Health:
    problem: Message | None = None
    """What is wrong, for the managers. Any problem makes the installation `degraded`."""
    facts: Mapping[str, object] = field(default_factory=dict)
    """Further members of the JSON, each after the part's name: `feed_silent_since`."""


@dataclass(frozen=True)
class Metric:
    name: str
    """Without the product's prefix. One that ends with `_total` is a counter, any other a gauge."""
    meaning: str
    value: float
    labels: Mapping[str, str] = field(default_factory=dict)


Check = Callable[[], Health | None]
Measure = Callable[[], Iterable[Metric]]

_checks: dict[str, Check] = {}
_measures: dict[str, Measure] = {}


def health_check(name: str) -> Callable[[Check], Check]:
    """Declare a part of /healthz. The check gives `None` where the part is not in use."""

    def register(check: Check) -> Check:
        _checks[name] = check
        return check

    return register


def metrics(measure: Measure) -> Measure:
    _measures[name_of(measure)] = measure
    return measure


def health_of_parts() -> dict[str, Health]:
    load_declarations()
    return {name: health for name, check in _checks.items() if (health := check())}


def problems() -> list[Message]:
    return [health.problem for health in health_of_parts().values() if health.problem]


def measured() -> list[Metric]:
    load_declarations()
    return [metric for measure in _measures.values() for metric in measure()]
