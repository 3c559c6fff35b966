"""The shapes of the studies as JSON, in the conventions of `quotas.result`."""

from typing import Literal, NotRequired, TypedDict

from quotas.result import (
    DailyCap,
    Note,
    OptionsJSON,
    PolicyResult,
    Reality,
    Result,
    Setting,
    Statistics,
)


class WaitingPoint(PolicyResult):
    max_wait_days: float


class WaitingResult(Setting):
    """The quota plan for each limit on the wait."""

    study: Literal["waiting"]
    baseline: PolicyResult
    points: list[WaitingPoint]
    """By rising limit. Limits that allow the same places have the same plan."""
    warnings: list[Note]
    reality: NotRequired[Reality]
    daily_caps: NotRequired[list[DailyCap]]
    """The simplest rival, for each cap that has no endless list."""


class BedsFigures(TypedDict):
    """As in `Daily`."""

    cancelled: float
    cancelled_per_year: float
    unplanned_full: float
    pooled_delay_days: float | None
    endless: list[str]


class BedsPoint(TypedDict):
    beds: int
    """Of all ICUs together."""
    extra: int
    """In each ICU, against today."""
    policies: dict[str, BedsFigures]


class BedsResult(Result):
    """A comparison of the plans with quotas, and each of them with more or fewer beds."""

    study: Literal["beds"]
    points: list[BedsPoint]
    worth_in_beds: dict[str, float | None]
    """By policy: the further beds with which the current schedule would cancel as few."""
    conclusion: Note


class Brief(TypedDict):
    """What a plan does to the ICU."""

    icu_peak: Statistics
    pooled_wait_days: float | None
    too_few_places: list[str]
    pooled_delay_days: NotRequired[float | None]
    """Of `Daily`. The central planner has none."""


class GammaPoint(Brief):
    gamma: float
    icu_blocks: float
    """Of all specialties, per cycle."""
    objective: float
    status: Literal["optimal", "feasible"]
    gap: float | None


class GammaResult(Setting):
    """`block-types` for each weight of an ICU block."""

    study: Literal["gamma"]
    baseline: Brief
    blocks: float
    """All blocks of the cycle."""
    points: list[GammaPoint]
    warnings: list[Note]


class CentralShare(Brief):
    share: float | None
    """Of the planner's reduction. `None` if the planner gains nothing, or places are too few."""


class CentralResult(Setting):
    """The policies against a planner who places every ICU patient. Demand is always steady."""

    study: Literal["central"]
    baseline: Brief
    planner: Brief
    planner_weeks: int
    """The planner is simulated for fewer weeks than the policies."""
    policies: dict[str, CentralShare]
    """Those asked for, without `current`."""
    warnings: list[Note]


Changes = dict[str, dict[str, float]]
"""Against `current`, by policy and then by peak (those of `Outcome.peak`)."""


class Instance(TypedDict):
    number: int
    specialties: int
    rooms: int
    icu_patients: int
    ward_patients: int
    """Both per week."""
    mean: Changes
    deviation: Changes
    """The changes of the weekly peak's mean, and of its standard deviation."""


class Size(TypedDict):
    """The instances with so many specialties and rooms, on average."""

    specialties: int
    rooms: int
    mean: Changes


class GeneratedResult(TypedDict):
    """The paper's generated hospitals, with the history's stays. Demand is always steady."""

    study: Literal["generated"]
    options: OptionsJSON
    mean: Changes
    deviation: Changes
    """Over all instances: the paper's Table 6."""
    paper_mean: Changes
    paper_deviation: Changes
    """What the paper prints there. It has no `quotas` and no `icu`."""
    sizes: list[Size]
    """The paper's Figure 9."""
    instances: list[Instance]
    warnings: list[Note]


StudyResult = WaitingResult | BedsResult | GammaResult | CentralResult | GeneratedResult
