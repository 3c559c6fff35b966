"""The shape of a comparison as JSON. Pages, reports and the API render from this alone.

Tables by day have one entry for each day of the cycle, Monday first. Days count from 0. A change,
a gap or a share is a fraction: -0.125 is 12.5% lower. No value is ever NaN or infinite.
Results that version 1.0.0 stored lack the entries that are `NotRequired`.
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
    by_week: NotRequired[list["BedRisk"]]
    """The same for each week of the cycle. Their patients a year add up to the whole's."""


class IcuDays(TypedDict):
    """One ICU with all its patients, planned or not. Lists are by day of the cycle."""

    mean_beds: float
    spread: float
    """The standard deviation of the occupancy."""
    mean: list[float]
    low: list[int]
    high: list[int]
    """The 10th and 90th percentile."""
    share_full: list[float]
    """Of days that end with all beds taken."""
    cancelled_per_year: float


class Daily(TypedDict):
    """A plan day by day, with beds, unplanned patients and its release rule."""

    release: Literal["off", "pool", "standby"]
    levels: dict[str, float]
    """By ICU; empty unless the rule is `standby`."""
    cancelled: float
    unplanned_full: float
    short_notice: float
    on_wished_day: float
    pooled_delay_days: float | None
    delay_days: dict[str, float | None]
    """`None` where a list grows without end."""
    mean_beds: float
    peak_beds: float
    intervals: dict[str, list[float]]
    """The 95% intervals of the figures above, by their names, except `delay_days`."""
    delay_intervals: dict[str, list[float]]
    short_notice_by_specialty: dict[str, float]
    cancelled_by_specialty: dict[str, float]
    operations_per_year: float
    cancelled_per_year: float
    unplanned_per_year: float
    unplanned_full_per_year: float
    weekend_beds: float
    """The mean occupancy on Saturdays and Sundays."""
    cancelled_change: float | None
    """Against `current`: -0.7 is 70% fewer. `None` where either has an endless list."""
    endless: list[str]
    """The specialties whose list grows without end. Such a plan shows no gain."""
    icus: dict[str, IcuDays]
    weeks: int


class WeekendLoad(TypedDict):
    patients: float
    """Elective ICU patients on an average Saturday or Sunday."""
    change: float | None
    """Against `current`. `None` when either plan has too few places."""


class TheatreList(TypedDict):
    """A specialty's expected patients, ICU and ward together, by day."""

    patients: list[float]
    usual: list[float]
    """Its mean per block, times the day's blocks."""
    change: list[float | None]
    """`None` on days without a block."""


class BrokenLimit(TypedDict):
    limit: Literal[
        "max_delay_days",
        "max_wait_days",
        "max_short_notice",
        "unplanned_full",
        "max_list_change",
        "too_few_places",
        "places",
    ]
    """`places` stands for the manager's own limits, on ICU places or blocks."""
    specialty: str | None
    allowed: float | None
    value: float | None
    would_work: float | None
    """The smallest value of the limit that the plan keeps, rounded up."""
    sentence: Note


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
    weekend_load: NotRequired[WeekendLoad]
    daily: NotRequired[Daily]
    theatre_lists: NotRequired[dict[str, TheatreList]]
    """By specialty, for plans with a table of quotas."""
    broken_limits: NotRequired[list[BrokenLimit]]
    """A plan that has any is never recommended."""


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
    timed_out: NotRequired[bool]
    """Whether the time limit struck, so that the same seed may give another plan."""


class SpecialtyJSON(TypedDict):
    patients_per_cycle: float
    icu_patients_per_cycle: float
    max_per_block: int
    icu: str
    ward: str
    icu_patients_by_day: NotRequired[list[float]]
    """Today's pattern."""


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
    reserve: NotRequired[int]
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
    max_delay_days: NotRequired[float]
    max_short_notice: NotRequired[float]
    max_list_change: NotRequired[float]
    release: NotRequired[str]
    notice: NotRequired[int]
    short_notice_chance: NotRequired[float]
    add_standby: NotRequired[bool]
    effort: NotRequired[float]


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
    """Gain and cost; then any better plan that breaks a limit, and what would allow it."""
    by: NotRequired[Literal["cancelled", "peak"]]
    """What decided: cancellations where there are beds, else the ICU's peak workload."""
    passed_over: NotRequired[list[str]]
    """The plans that would have been better, but break a limit."""


class DailyCap(TypedDict):
    """The simplest rival: so many ICU patients a day, first come, first served."""

    cap: int
    cancelled: float
    cancelled_per_year: float
    unplanned_full: float
    pooled_delay_days: float
    longest_delay_days: float
    """The highest mean of a specialty."""
    peak_beds: float
    intervals: dict[str, list[float]]


class Rival(DailyCap):
    """The lowest cap whose pooled delay is no longer than the recommended plan's."""

    cancels_fewer: bool
    sentence: Note


class Occupancy(TypedDict):
    mean: float
    spread: float
    """The standard deviation."""
    by_weekday: list[float]


class IcuReality(TypedDict):
    actual: Occupancy
    simulated: Occupancy
    days: int
    """How many real days were counted."""


class Reality(TypedDict):
    """Simulated `current` beside what really happened."""

    source: Literal["icu-log", "history"]
    """The history knows no patients without surgery."""
    requests_known: bool
    icus: dict[str, IcuReality]
    cancelled_on_record: float | None
    cancelled_on_record_per_year: float | None
    """Of planned ICU patients, for any reason. `None` if the history records none."""
    cancelled_simulated: float
    cancelled_simulated_per_year: float
    disagreements: list[Note]
    """They are among the result's warnings too."""
    assumptions: list[Note]
    """What the figures rest on and leave out, to be shown with them."""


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
    max_delay_days: NotRequired[dict[str, float]]
    """The limit that holds for each specialty."""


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
    reality: NotRequired[Reality]
    daily_cap: NotRequired[Rival | None]
    """`None` where no plan is recommended, or no cap keeps the delay as short."""


class Piece(TypedDict):
    """One policy's part of a comparison, which any machine can work out on its own."""

    policy: str
    setting: Setting
    result: PolicyResult | None
    """`None` if the policy is left out."""
    batch_means: dict[str, list[float]]
    """By peak, for the tests between policies."""
    warnings: list[Note]
    reality: NotRequired[Reality]
    daily_caps: NotRequired[list[DailyCap]]
    """Both come with `current`."""


class Score(Outcome):
    """A quick look at an edited plan, from fewer weeks. `peak` has the ICU's three entries."""

    warnings: list[Note]
