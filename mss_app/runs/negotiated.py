"""The appraisal of a plan that no run has worked out, such as a draft or a published version."""

from dataclasses import replace
from functools import lru_cache

from mss_app.history.left_out import nights_warnings
from mss_app.runs.full_result import FullResult
from mss_app.runs.presentation.appraisal import Appraisal
from quotas import Limits, Options, Policy
from quotas.daily import daily_figures
from quotas.daily_cap import daily_caps, rival_of
from quotas.limits import NO_LIMITS
from quotas.policy_run import setting_of
from quotas.reality import check_reality
from quotas.result import DailyCap, Outcome, note
from quotas.rooms import moved_blocks
from quotas.scoring import PREVIEW_WEEKS
from quotas.studies.worth import BedCurve
from simulation.hospital import Hospital, Places
from simulation.schedule import Schedule


def appraise(
    title: str,
    hospital: Hospital,
    places: Places,
    options: Options,
    *,
    plan: Outcome,
    today: Outcome,
    limits: Limits = NO_LIMITS,
    schedule: Schedule | None = None,
    run_result: FullResult | None = None,
) -> Appraisal:
    """`plan` and `today` are scores. `schedule` is the plan's, if it has moved blocks.

    `run_result` must come from this hospital and these options. It saves some simulating, and
    gives an untouched plan the run's own figures.
    """
    schedule = schedule or hospital.schedule
    if run_result and "daily_caps" in run_result:
        caps, stored = run_result["daily_caps"], run_result["cancelled_with_more_beds"]
        known = {int(extra): cancelled for extra, cancelled in stored.items()}
        curve = BedCurve(hospital, options, today["daily"], known)
    else:
        caps, curve = _rivals(hospital, replace(options, weeks=min(options.weeks, PREVIEW_WEEKS)))
    return Appraisal(
        title,
        setting_of(hospital, options, limits),
        today,
        plan,
        dict(zip(hospital.names, places.icu.tolist(), strict=True)),
        dict(zip(hospital.names, schedule.counts(hospital.names).tolist(), strict=True)),
        sum(block.size for block, _ in moved_blocks(hospital.schedule, schedule)),
        check_reality(hospital, today["daily"], options),
        rival_of(plan["daily"], caps),
        curve.worth(plan["daily"]),
        [note(warning) for warning in (*nights_warnings(), *hospital.warnings)],
    )


@lru_cache(maxsize=4)
def _rivals(hospital: Hospital, options: Options) -> tuple[list[DailyCap], BedCurve]:
    """What any plan is measured against: one daily cap, and more beds."""
    today = daily_figures(hospital, hospital.places(), options, policy=Policy.CURRENT)
    return daily_caps(hospital, options, today, lambda _done: None), BedCurve(
        hospital, options, today
    )
