"""Simulates a plan, and puts plan and figures into the shape of `quotas.result`."""

import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from quotas.broken import broken_limits, fuller_than_today
from quotas.daily import DailyRun
from quotas.limits import NO_LIMITS, Limits
from quotas.options import Options
from quotas.plan import Plan
from quotas.result import BedRisk, DailyLoad, Outcome, PolicyResult, Statistics
from quotas.rooms import moved_blocks
from quotas.stored import block_to_json, schedule_to_json
from quotas.theatre_lists import TheatreLists
from simulation.daily.patients import Patients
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
    days: DailyRun | None = None,
) -> Simulation:
    """The workload. Standby places open from day to day, so with those the ICU patients are the
    ones of `days`, which is simulated here unless it is given."""
    if plan.levels and days is None:
        days = DailyRun.of(hospital, plan.places, options, plan.policy, plan.levels)
    simulation = simulate(
        hospital,
        plan.places,
        demand=Demand(options.demand),
        weeks=options.weeks,
        seed=options.seed,
        wards=wards,
        progress=progress,
        operations=days.totals.operations if days else (),
    )
    if days is None or not plan.levels:
        return simulation
    carried, wished = days.totals.carried.sum(axis=1), days.totals.wished.sum(axis=1)
    waits = hospital.cycle_days * carried / np.maximum(wished, 1)
    waits[np.isin(hospital.names, days.endless)] = math.inf
    return replace(
        simulation,
        wait_days=dict(zip(hospital.names, waits.tolist(), strict=True)),
        pooled_wait_days=float(np.average(waits, weights=np.maximum(wished, 1e-9))),
        too_few_places=tuple(days.endless),
    )


def simulated(
    hospital: Hospital,
    plan: Plan,
    options: Options,
    progress: Callable[[float], None] = lambda done: None,
    *,
    wards: bool = True,
    patients: Patients | None = None,
) -> tuple[Outcome, Simulation]:
    """What both simulators say, still without changes and broken limits."""
    days = DailyRun.of(
        hospital,
        plan.places,
        options,
        plan.policy,
        plan.levels,
        patients=patients,
        progress=lambda done: progress(done / 2),
    )
    simulation = simulate_plan(
        hospital, plan, options, wards=wards, progress=lambda d: progress((1 + d) / 2), days=days
    )
    outcome = outcome_of(hospital, simulation)
    outcome["daily"] = days.figures()
    if plan.policy.has_quotas:
        lists = TheatreLists(hospital, plan.places.total, standby=bool(plan.levels))
        outcome["theatre_lists"] = lists.as_json(plan.places.icu)
    return outcome, simulation


def policy_result(
    hospital: Hospital,
    plan: Plan,
    options: Options,
    progress: Callable[[float], None] = lambda done: None,
    limits: Limits = NO_LIMITS,
) -> tuple[PolicyResult, dict[str, list[float]]]:
    """The result, still without changes, and the batch means of each peak."""
    outcome, simulation = simulated(hospital, plan, options, progress)
    names, schedule = hospital.names, plan.schedule

    def by_name(table: NDArray[np.number]) -> dict[str, Any]:
        return dict(zip(names, table.tolist(), strict=True))

    result = {
        "status": plan.status,
        "objective": plan.objective,
        "gap": plan.gap,
        "solve_seconds": plan.solve_seconds,
        "timed_out": plan.timed_out,
        "blocks": by_name(schedule.counts(names)),
        "icu_blocks": by_name(schedule.counts(names, icu_only=True)),
        "places": by_name(plan.places.total),
        "icu_places": by_name(plan.places.icu),
        **outcome,
        "broken_limits": broken_limits(hospital, plan, outcome, limits, options),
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
    in_icus = np.sum([simulation.mean_flows[icu.name][OCCUPANCY] for icu in hospital.icus], axis=0)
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
        "weekend_load": {"patients": float(in_icus.reshape(-1, 7)[:, 5:].mean()), "change": None},
    }


def against(outcome: AnyOutcome, baseline: Outcome) -> AnyOutcome:
    """A copy with the changes filled in, unless an endless queue flatters one of the two."""
    filled: dict[str, Any] = {}
    own: Outcome = outcome
    if (daily := own.get("daily")) and (today := baseline.get("daily")):
        others = [b for b in own.get("broken_limits", []) if b["limit"] != "unplanned_full"]
        filled["broken_limits"] = [*others, *fuller_than_today(daily, today)]
        if not daily["endless"] and not today["endless"]:
            fewer = change(today["cancelled_per_year"], daily["cancelled_per_year"])
            filled["daily"] = {**daily, "cancelled_change": fewer}
    if not outcome["too_few_places"] and not baseline["too_few_places"]:
        filled["peak"] = {
            peak: {**figures, "change": change(baseline["peak"][peak]["mean"], figures["mean"])}
            for peak, figures in outcome["peak"].items()
        }
        filled["peak_beds_change"] = outcome["peak_beds"] - baseline["peak_beds"]
        if (weekend := own.get("weekend_load")) and (usual := baseline.get("weekend_load")):
            more = change(usual["patients"], weekend["patients"])
            filled["weekend_load"] = {**weekend, "change": more}
    return cast(AnyOutcome, {**outcome, **filled})


def change(before: float, after: float) -> float:
    """As a fraction; 0 where there was nothing before."""
    return after / before - 1 if before else 0.0


def _daily_loads(hospital: Hospital, simulation: Simulation) -> Iterator[tuple[str, DailyLoad]]:
    for unit in hospital.units:
        flows = simulation.mean_flows[unit.name]
        nurses, physicians = daily_staff(unit.staffing, flows).round(4).tolist()
        patients = flows[OCCUPANCY].round(4).tolist()
        yield unit.name, {"patients": patients, "nurses": nurses, "physicians": physicians}


def _finite(days: float) -> float | None:
    return days if math.isfinite(days) else None
