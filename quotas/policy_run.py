"""One policy's part of a comparison, from the history to its simulated figures."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import date
from typing import Self, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from quotas.broken import delay_limits
from quotas.limits import NO_LIMITS, Limits
from quotas.limits.conflicts import LimitConflict
from quotas.limits.rules import About, in_words
from quotas.limits.validation import check_limits
from quotas.optimiser import optimise
from quotas.options import Options
from quotas.outcome import change, policy_result
from quotas.plan import Plan, Policy
from quotas.progress import Progress, between
from quotas.result import Piece, PolicyResult, Replay, Setting, note
from quotas.stored import options_to_json, unit_to_json
from simulation.build import build_hospital
from simulation.hospital import Hospital, Specialty
from simulation.messages import Message
from simulation.replay import hold_out, replay
from simulation.schedule import Schedule
from simulation.settings import HospitalSettings

OPTIMISING_SHARE = 0.85


@dataclass(frozen=True, eq=False)
class Basis:
    """All that the policies of one comparison start from."""

    hospital: Hospital
    """Without the weeks that are held out."""
    cases: pd.DataFrame
    held_out_since: date | None
    limits: Limits
    options: Options

    @classmethod
    def of(
        cls,
        cases: pd.DataFrame,
        schedule: Schedule,
        settings: HospitalSettings,
        limits: Limits,
        options: Options,
        icu_log: pd.DataFrame | None = None,
    ) -> Self:
        known, since = hold_out(cases, options.holdout) if options.holdout else (cases, None)
        if icu_log is not None and since:
            before = icu_log[icu_log["in_time"].dt.date < since]
            icu_log = before if len(before) else icu_log
        hospital = build_hospital(known, schedule, settings, icu_log=icu_log)
        check_limits(hospital, limits)
        return cls(hospital, cases, since, limits, options)

    def optimised(self, policy: Policy, progress: Progress) -> Piece:
        first = between(progress, 0, OPTIMISING_SHARE)
        try:
            plan = optimise(self.hospital, policy, self.limits, self.options, progress=first)
        except LimitConflict as conflict:
            # Whole blocks are too coarse for many limits on ICU places that quotas can meet. If
            # quotas cannot either, their piece ends the comparison.
            coarse = not policy.has_quotas and any(r.about == About.PLACES for r in conflict.rules)
            if coarse and any(each.has_quotas for each in self.options.policies):
                return self._piece(policy, None, {}, [_left_out(policy, conflict)])
            raise
        return self.simulated(plan, between(progress, OPTIMISING_SHARE, 1))

    def simulated(self, plan: Plan, progress: Progress) -> Piece:
        step = Message("Simulating “%(policy)s”", policy=plan.policy.label)
        hospital, options = self.hospital, self.options
        result, batches = policy_result(
            hospital, plan, options, lambda done: progress(done, step), self.limits
        )
        if plan.policy == Policy.QUOTAS:
            result["replay"] = self._replay(plan, result)
        warnings = [*plan.warnings, *_endless_queues(plan, result)]
        return self._piece(plan.policy, result, batches, warnings)

    def _piece(
        self,
        policy: Policy,
        result: PolicyResult | None,
        batches: dict[str, list[float]],
        warnings: list[Message],
    ) -> Piece:
        return {
            "policy": str(policy),
            "setting": setting_of(self.hospital, self.options, self.limits),
            "result": result,
            "batch_means": batches,
            "warnings": [note(warning) for warning in (*self.hospital.warnings, *warnings)],
        }

    def _replay(self, plan: Plan, result: PolicyResult) -> Replay:
        past = replay(self.hospital, self.cases, plan.places.icu, since=self.held_out_since)
        verdict = {
            "change": None if result["too_few_places"] else change(past.actual, past.replayed),
            "sample": "hold-out" if self.held_out_since else "in-sample",
        }
        return cast(Replay, asdict(past) | verdict)


def setting_of(hospital: Hospital, options: Options, limits: Limits = NO_LIMITS) -> Setting:
    return {
        "cycle_days": hospital.cycle_days,
        "week_one": hospital.week_one.isoformat(),
        "specialties": {
            specialty.name: {
                "patients_per_cycle": specialty.patients_per_cycle,
                "icu_patients_per_cycle": specialty.icu_patients_per_cycle,
                "max_per_block": specialty.max_per_block,
                "icu": specialty.icu,
                "ward": specialty.ward,
                "icu_patients_by_day": _usual_days(specialty, total).round(4).tolist(),
            }
            for specialty, total in zip(hospital.specialties, hospital.places().total, strict=True)
        },
        "units": [unit_to_json(unit) for unit in hospital.units],
        "weights": asdict(hospital.weights),
        "options": options_to_json(options),
        "max_delay_days": delay_limits(hospital, limits, options),
    }


def _usual_days(specialty: Specialty, places: NDArray[np.int64]) -> NDArray[np.float64]:
    """As in the history where that had these blocks, else in proportion to the places."""
    days = specialty.icu_days.sum(axis=0) if specialty.keeps_habits(places) else places
    return np.asarray(specialty.icu_patients_per_cycle * days / days.sum())


def _left_out(policy: Policy, conflict: LimitConflict) -> Message:
    return Message(
        "“%(policy)s” is left out. It opens whole blocks to ICU patients, and so cannot meet these "
        "limits: %(limits)s.",
        policy=policy.label,
        limits=in_words(conflict.rules),
    )


def _endless_queues(plan: Plan, result: PolicyResult) -> Iterator[Message]:
    if result["too_few_places"]:
        yield Message(
            "“%(policy)s” has too few places for %(specialties)s. The queue would grow without "
            "end, so the lower peak is no gain.",
            policy=plan.policy.label,
            specialties=", ".join(result["too_few_places"]),
        )
    elif result["daily"]["endless"]:
        yield Message(
            "With “%(policy)s”, the waiting lists of %(specialties)s grow without end, for want of "
            "beds or places. Its cancellations and delays show no gain.",
            policy=plan.policy.label,
            specialties=", ".join(result["daily"]["endless"]),
        )
