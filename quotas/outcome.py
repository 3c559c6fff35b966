"""Simulates a plan, and puts plan and figures into the shape of `quotas.result`."""

import math
from collections.abc import Callable, Iterator
from dataclasses import asdict
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from quotas.options import Options
from quotas.plan import Plan
from quotas.result import BedRisk, DailyLoad, Outcome, PolicyResult, Statistics
from quotas.rooms import moved_blocks
from quotas.stored import block_to_json, schedule_to_json
from simulation.demand import Demand
from simulation.hospital import Hospital
from simulation.simulator import Simulation, simulate
from simulation.statistics import batch_means, summarise
from simulation.workload import OCCUPANCY, daily_staff

AnyOutcome = TypeVar("AnyOutcome", bound=Outcome)


def simulate_plan(
    hospital: Hospital,
    plan: Plan,
    options: Options,
    *,
    wards: bool = True,
    progress: Callable[[float], None] | None = None,
) -> Simulation:
    return simulate(
        hospital,
        plan.places,
        demand=Demand(options.demand),
        weeks=options.weeks,
        seed=options.seed,
        wards=wards,
        progress=progress,
    )


def policy_result(
    hospital: Hospital,
    plan: Plan,
    options: Options,
    progress: Callable[[float], None] | None = None,
) -> tuple[PolicyResult, dict[str, list[float]]]:
    """The result, still without changes, and the batch means of each peak."""
    simulation = simulate_plan(hospital, plan, options, progress=progress)
    names, schedule = hospital.names, plan.schedule

    def by_name(table: NDArray[np.number]) -> dict[str, Any]:
        return dict(zip(names, table.tolist(), strict=True))

    result = {
        "status": plan.status,
        "objective": plan.objective,
        "gap": plan.gap,
        "solve_seconds": plan.solve_seconds,
        "blocks": by_name(schedule.counts(names)),
        "icu_blocks": by_name(schedule.counts(names, icu_only=True)),
        "places": by_name(plan.places.total),
        "icu_places": by_name(plan.places.icu),
        **outcome_of(hospital, simulation),
        "schedule": schedule_to_json(schedule),
        "moved_blocks": [
            {
                "specialty": before.specialty,
                "size": before.size,
                "before": block_to_json(before),
                "after": block_to_json(after),
            }
            for before, after in moved_blocks(hospital.schedule, schedule)
        ],
        "daily_load": dict(_daily_loads(hospital, simulation)),
    }
    peaks = simulation.peaks.items()
    batches = {peak: batch_means(weekly, schedule.weeks).tolist() for peak, weekly in peaks}
    return cast(PolicyResult, result), batches


def outcome_of(hospital: Hospital, simulation: Simulation) -> Outcome:
    weeks = hospital.schedule.weeks
    return {
        "peak": {
            peak: cast(Statistics, asdict(summarise(weekly, weeks)) | {"change": None})
            for peak, weekly in simulation.peaks.items()
        },
        "peak_beds": simulation.peak_beds,
        "peak_beds_change": None,
        "wait_days": {name: _finite(days) for name, days in simulation.wait_days.items()},
        "pooled_wait_days": _finite(simulation.pooled_wait_days),
        "too_few_places": list(simulation.too_few_places),
        "bed_risk": {icu: cast(BedRisk, asdict(risk)) for icu, risk in simulation.bed_risk.items()},
    }


def against(outcome: AnyOutcome, baseline: Outcome) -> AnyOutcome:
    """A copy with the changes filled in, unless an endless queue flatters one of the two."""
    if outcome["too_few_places"] or baseline["too_few_places"]:
        return outcome
    peaks = {
        peak: {**figures, "change": change(baseline["peak"][peak]["mean"], figures["mean"])}
        for peak, figures in outcome["peak"].items()
    }
    beds = outcome["peak_beds"] - baseline["peak_beds"]
    return cast(AnyOutcome, {**outcome, "peak": peaks, "peak_beds_change": beds})


def change(before: float, after: float) -> float:
    """As a fraction. A peak is 0 only where its weight is, and then under every plan."""
    return after / before - 1 if before else 0.0


def _daily_loads(hospital: Hospital, simulation: Simulation) -> Iterator[tuple[str, DailyLoad]]:
    for unit in hospital.units:
        flows = simulation.mean_flows[unit.name]
        nurses, physicians = daily_staff(unit.staffing, flows).round(4).tolist()
        patients = flows[OCCUPANCY].round(4).tolist()
        yield unit.name, {"patients": patients, "nurses": nurses, "physicians": physicians}


def _finite(days: float) -> float | None:
    return days if math.isfinite(days) else None
