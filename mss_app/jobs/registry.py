"""The kinds of background work. Each app declares its own in `background.py`."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, TypeVar

from django.utils.module_loading import autodiscover_modules

JobFunction = TypeVar("JobFunction", bound=Callable[[Any], Any])
PeriodicFunction = TypeVar("PeriodicFunction", bound=Callable[[], object])


@dataclass(frozen=True)
class JobKind:
    function: Callable[[Any], Any]
    long: bool


@dataclass(frozen=True)
class Periodic:
    function: Callable[[], object]
    every: timedelta


_kinds: dict[str, JobKind] = {}
_periodic: dict[str, Periodic] = {}


def job(name: str, *, long: bool = False) -> Callable[[JobFunction], JobFunction]:
    """Declare a job. It takes a `Work`, returns JSON, and must be safe to repeat.

    It writes only inside `Work.storing`. Jobs that compute for minutes are `long`. They
    have their own lane in every worker, so that they never hold up an import or an e-mail.
    """

    def register(function: JobFunction) -> JobFunction:
        _kinds[name] = JobKind(function, long)
        return function

    return register


def periodic(*, every: timedelta) -> Callable[[PeriodicFunction], PeriodicFunction]:
    """Declare work that runs once per interval, however many workers there are."""

    def register(function: PeriodicFunction) -> PeriodicFunction:
        _periodic[name_of(function)] = Periodic(function, every)
        return function

    return register


def name_of(function: Callable[..., object]) -> str:
    return f"{function.__module__}.{function.__name__}"


def load_declarations() -> None:
    autodiscover_modules("background")


def kind_named(name: str) -> JobKind:
    if name not in _kinds:
        load_declarations()
    return _kinds[name]


def periodic_work() -> dict[str, Periodic]:
    load_declarations()
    return dict(_periodic)
