"""Optimises a policy and simulates its ICUs alone, which is all that some studies need."""

from quotas.optimiser import optimise
from quotas.outcome import against, simulated
from quotas.plan import Plan, Policy
from quotas.policy_run import OPTIMISING_SHARE, Basis
from quotas.progress import Progress, between
from quotas.result import note
from quotas.studies.results import Brief
from quotas.studies.study import Piece
from simulation.messages import Message


def icu_piece(basis: Basis, policy: Policy, progress: Progress) -> tuple[Plan, Piece]:
    hospital, options = basis.hospital, basis.options
    first, then = between(progress, 0, OPTIMISING_SHARE), between(progress, OPTIMISING_SHARE, 1)
    plan = optimise(hospital, policy, basis.limits, options, progress=first)
    step = Message("Simulating “%(policy)s”", policy=policy.label)
    outcome, _ = simulated(hospital, plan, options, lambda done: then(done, step), wards=False)
    warnings = [note(warning) for warning in (*hospital.warnings, *plan.warnings)]
    return plan, {"outcome": outcome, "warnings": warnings}


def brief(piece: Piece, current: Piece) -> Brief:
    outcome = against(piece["outcome"], current["outcome"])
    return {
        "icu_peak": outcome["peak"]["icu"],
        "pooled_wait_days": outcome["pooled_wait_days"],
        "too_few_places": outcome["too_few_places"],
        "pooled_delay_days": outcome["daily"]["pooled_delay_days"],
    }
