"""Central planner: how much of its reduction the policies get while specialties keep the choice."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import cast

import numpy as np

from quotas.comparison import policies_to_run
from quotas.outcome import change
from quotas.plan import Policy
from quotas.policy_run import setting_of
from quotas.progress import Progress, silent
from quotas.result import Statistics
from quotas.studies.brief import brief, icu_piece
from quotas.studies.central_run import planned_peaks
from quotas.studies.results import Brief, CentralResult, CentralShare
from quotas.studies.study import Part, Piece, Study, warnings_of
from simulation.demand import Demand, Stream, fresh_seed
from simulation.messages import InputError, Message
from simulation.simulator import simulate
from simulation.statistics import batch_means, margin, summarise
from simulation.waiting import too_few_places

PLANNER_SHARE_OF_WEEKS = 0.2
"""The planner solves a problem in every cycle, so it gets fewer weeks than the policies."""
MOST_WEEKS_PER_RUN = 1250


class CentralStudy(Study[CentralResult]):
    steady = True

    def parts(self) -> list[Part]:
        """Independent runs of the planner, and the policies."""
        if short := too_few_places(self.hospital, self.hospital.places(), Demand.STEADY):
            raise InputError(
                Message(
                    "The schedule has too few places for %(specialties)s, so no planner can "
                    "place all patients. Add blocks, or raise the maximum per block.",
                    specialties=", ".join(short),
                )
            )
        weeks = round(PLANNER_SHARE_OF_WEEKS * self.options.weeks)
        runs = -(-weeks // MOST_WEEKS_PER_RUN)
        cycle = self.hospital.schedule.weeks
        return [
            *({"run": run, "weeks": weeks // runs // cycle * cycle} for run in range(runs)),
            *({"policy": str(policy)} for policy in policies_to_run(self.options)),
        ]

    def piece(self, part: Part, progress: Progress = silent) -> Piece:
        if "policy" in part:
            return part | icu_piece(self.basis, Policy(part["policy"]), progress)[1]
        weeks, seed = part["weeks"], fresh_seed(self.options.seed, Stream.PLANNER, part["run"])
        step = Message("Simulating the central planner")
        planned = planned_peaks(self.hospital, weeks, seed, lambda done: progress(done, step))
        current = simulate(self.hospital, demand=Demand.STEADY, weeks=weeks, seed=seed, wards=False)
        return {**part, "planned": planned.tolist(), "current": current.peaks["icu"].tolist()}

    def merge(self, pieces: Sequence[Piece]) -> CentralResult:
        runs = sorted((piece for piece in pieces if "run" in piece), key=lambda piece: piece["run"])
        plans = {piece["policy"]: piece for piece in pieces if "policy" in piece}
        current = plans[Policy.CURRENT]
        baseline = brief(current, current)
        peak = self._planners_peak(runs, baseline["icu_peak"]["mean"])
        return {
            "study": "central",
            **setting_of(self.hospital, self.options),
            "baseline": baseline,
            "planner": {"icu_peak": peak, "pooled_wait_days": 0.0, "too_few_places": []},
            "planner_weeks": sum(run["weeks"] for run in runs),
            "policies": {
                str(policy): _with_share(brief(plans[policy], current), peak["change"])
                for policy in self.options.policies
                if policy != Policy.CURRENT
            },
            "warnings": warnings_of(plans[policy] for policy in policies_to_run(self.options)),
        }

    def _planners_peak(self, runs: Sequence[Piece], baseline: float) -> Statistics:
        """Its few weeks may be busy or quiet by chance. `current` on the same patients shows by
        how much, and that is taken out."""
        planned = np.concatenate([run["planned"] for run in runs])
        current = np.concatenate([run["current"] for run in runs])
        gain = change(float(current.mean()), float(planned.mean()))
        scale = 1 + change(float(current.mean()), baseline)
        cycle = self.hospital.schedule.weeks
        summary = summarise(scale * planned, cycle)
        error = scale * margin(batch_means(planned - (1 + gain) * current, cycle))
        summary = replace(summary, low=summary.mean - error, high=summary.mean + error)
        return cast(Statistics, asdict(summary) | {"change": gain})


def _with_share(plan: Brief, planners_change: float | None) -> CentralShare:
    own = plan["icu_peak"]["change"]
    if own is None or planners_change is None or planners_change >= 0:
        return {**plan, "share": None}
    return {**plan, "share": own / planners_change}
