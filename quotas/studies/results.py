"""The shapes of the studies as JSON, in the conventions of `quotas.result`."""

from typing import Literal, TypedDict

from quotas.result import Note, OptionsJSON, PolicyResult, Setting, Statistics


class WaitingPoint(PolicyResult):
    max_wait_days: float


class WaitingResult(Setting):
    """The quota plan for each limit on the wait."""

    study: Literal["waiting"]
    baseline: PolicyResult
    points: list[WaitingPoint]
    """By rising limit. Limits that allow the same places have the same plan."""
    warnings: list[Note]


class Brief(TypedDict):
    """What a plan does to the ICU."""

    icu_peak: Statistics
    pooled_wait_days: float | None
    too_few_places: list[str]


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


StudyResult = WaitingResult | GammaResult | CentralResult | GeneratedResult
