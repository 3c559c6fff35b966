"""Studies: what waiting buys, what quotas are worth in beds, and how far the findings carry.

    study = make_study("waiting", cases, schedule)
    result = study.run()

The results are plain JSON, whose shapes are in `quotas.studies.results`.
"""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from quotas.comparison import with_standby
from quotas.limits import NO_LIMITS, Limits
from quotas.options import DEFAULT_OPTIONS, Options
from quotas.policy_run import Basis
from quotas.studies.beds import BedsStudy
from quotas.studies.central import CentralStudy
from quotas.studies.gamma import GammaStudy
from quotas.studies.generated import GeneratedStudy
from quotas.studies.study import Study
from quotas.studies.waiting import WaitingStudy
from quotas.values import check_choice
from simulation.build import NO_SETTINGS
from simulation.schedule import Schedule
from simulation.settings import HospitalSettings

__all__ = ["STUDIES", "Study", "make_study"]

STUDIES: dict[str, type[Study[Any]]] = {
    "waiting": WaitingStudy,
    "beds": BedsStudy,
    "gamma": GammaStudy,
    "central": CentralStudy,
    "generated": GeneratedStudy,
}


def make_study(
    name: str,
    cases: pd.DataFrame,
    schedule: Schedule,
    settings: HospitalSettings = NO_SETTINGS,
    limits: Limits = NO_LIMITS,
    options: Options = DEFAULT_OPTIONS,
    values: Sequence[float] | None = None,
    *,
    icu_log: pd.DataFrame | None = None,
) -> Study[Any]:
    """`values` replace the usual limits in `waiting`, beds in `beds` and weights in `gamma`."""
    kind = STUDIES[check_choice(name, STUDIES, "study")]
    options = with_standby(options, settings, icu_log) if kind is BedsStudy else options
    return kind(Basis.of(cases, schedule, settings, limits, options, icu_log), values or ())
