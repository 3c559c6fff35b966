"""The shape of a comparison as JSON. Pages, reports and the API render from this alone.

Tables by day have one entry for each day of the cycle, Monday first. Days count from 0. A change,
a gap or a share is a fraction: -0.125 is 12.5% lower. No value is ever NaN or infinite.
"""

from typing import Any, Literal, NotRequired, TypedDict

from simulation.messages import Message


class Note(TypedDict):
    """A sentence in English, and as `Message.to_json()` for translation."""

    text: str
    message: dict[str, Any]


def note(message: Message) -> Note:
    return {"text": str(message), "message": message.to_json()}


class BlockJSON(TypedDict):
    room: str
    day: int
    specialty: str
    part: str
    """`full`, `am` or `pm`."""
    icu: bool


class ScheduleJSON(TypedDict):
    weeks: int
    blocks: list[BlockJSON]


class MovedBlock(TypedDict):
    specialty: str
    size: float
    """1 or 0.5."""
    before: BlockJSON
    after: BlockJSON


class Statistics(TypedDict):
    """One weekly peak over all simulated weeks."""

    mean: float
    low: float
    high: float
    """The 95% interval of the mean."""
    median: float
    variance: float
    q1: float
    q3: float
    whisker_low: float
    whisker_high: float
    change: float | None
    """Of the mean, against `current`. `None` when either plan has too few places."""


class DailyLoad(TypedDict):
    """A unit's expected elective load by day. Staff are summed over the three shifts."""

    patients: list[float]
    nurses: list[float]
    physicians: list[float]


class BedRisk(TypedDict):
    """One ICU's occupancy, emergencies included. Lists are by weekday, Monday first."""

    beds: int | None
    mean: list[float]
    quantiles: dict[str, list[float]]
    """By percentile, such as "5", "50" and "95"."""
    share_of_days_above_beds: float | None
    electives_finding_it_full_per_year: float | None
    """Both are `None` unless the ICU's beds are entered."""


class Replay(TypedDict):
    """The real ICU patients, moved into the quotas."""

    actual: float
    replayed: float
    """Mean weekly ICU peaks."""
    change: float | None
    """`None` when the plan has too few places."""
    patients: int
    moved: int
    pushed_past_end: int
    mean_delay: float
    p90_delay: float
    without_places: list[str]
    """Specialties with no place at all, whose patients kept their dates."""
    weeks: int
    sample: Literal["in-sample", "hold-out"]


class Outcome(TypedDict):
    """What the simulation says about a plan."""

    peak: dict[str, Statistics]
    """`icu`, `icu_nurses`, `icu_physicians`, `ward_nurses`, `ward_physicians` and `total`."""
    peak_beds: float
    """Elective ICU patients on the week's busiest day, on average."""
    peak_beds_change: float | None
    """In beds, against `current`. `None` when either plan has too few places."""
    wait_days: dict[str, float | None]
    pooled_wait_days: float | None
    """`None` where the ICU patients' queue grows without end."""
    too_few_places: list[str]
    bed_risk: dict[str, BedRisk]
    """By ICU."""


class PolicyResult(Outcome):
    status: Literal["optimal", "feasible"]
    objective: float
    gap: float | None
    solve_seconds: float
    blocks: dict[str, list[float]]
    icu_blocks: dict[str, list[float]]
    places: dict[str, list[int]]
    icu_places: dict[str, list[int]]
    schedule: ScheduleJSON
    moved_blocks: list[MovedBlock]
    daily_load: dict[str, DailyLoad]
    """By unit."""
    replay: NotRequired[Replay]
    """For `quotas` only."""


class SpecialtyJSON(TypedDict):
    patients_per_cycle: float
    icu_patients_per_cycle: float
    max_per_block: int
    icu: str
    ward: str


class StaffingJSON(TypedDict):
    patients_per_nurse: list[float]
    """Early, late, night."""
    admission_hours: float
    routine_hours: list[list[float]]
    discharge_hours: float
    shift_hours: list[list[float]]
    """Like `routine_hours`, by weekday and shift."""


class UnitJSON(TypedDict):
    name: str
    is_icu: bool
    beds: int | None
    staffing: StaffingJSON


class OptionsJSON(TypedDict):
    policies: list[str]
    demand: str
    weeks: int
    seed: int
    max_wait_days: float
    holdout: int
    time_limit: float
    solver: str


class PairTest(TypedDict):
    """Whether two policies differ in one peak. Plans with too few places are left out."""

    peak: str
    first: str
    second: str
    difference: float
    """Second minus first."""
    p_value: float
    """Adjusted by Benjamini-Yekutieli."""
    significant: bool


class Recommendation(TypedDict):
    policy: str | None
    """`current` when nothing beats it; `None` when no plan has enough places."""
    change: float | None
    """Of the ICU peak."""
    peak_beds_change: float | None
    pooled_wait_days: float | None
    sentences: list[Note]
    """One or two, with gain and cost."""


class Setting(TypedDict):
    """What all policies of a comparison have in common."""

    cycle_days: int
    week_one: str
    """The ISO date of a Monday that starts week 1."""
    specialties: dict[str, SpecialtyJSON]
    units: list[UnitJSON]
    weights: dict[str, float]
    """`nurses`, `physicians` and `icu_block`."""
    options: OptionsJSON


class Result(Setting):
    """What `plan --json` prints, without `history`."""

    policies: dict[str, PolicyResult]
    """Those asked for, in the order of `Policy`. A warning names any that is left out because
    whole blocks cannot meet the limits on ICU places."""
    baseline: PolicyResult
    """`current`, even when it was not asked for."""
    tests: list[PairTest]
    recommendation: Recommendation
    warnings: list[Note]


class Piece(TypedDict):
    """One policy's part of a comparison, which any machine can work out on its own."""

    policy: str
    setting: Setting
    result: PolicyResult | None
    """`None` if the policy is left out."""
    batch_means: dict[str, list[float]]
    """By peak, for the tests between policies."""
    warnings: list[Note]


class Score(Outcome):
    """A quick look at an edited plan, from fewer weeks. `peak` has the ICU's three entries."""

    warnings: list[Note]
