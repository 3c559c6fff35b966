"""A quick look at an edited plan, fast enough for a live preview."""

from functools import lru_cache

from quotas.options import DEFAULT_OPTIONS, Options
from quotas.outcome import against, outcome_of
from quotas.patients.amounts import long_waits
from quotas.result import Outcome, Score, note
from simulation.demand import Demand
from simulation.hospital import Hospital, Places
from simulation.simulator import simulate

PREVIEW_WEEKS = 8000
"""All plans see the same patients, so their differences are surer than their peaks."""


def score(hospital: Hospital, places: Places, options: Options = DEFAULT_OPTIONS) -> Score:
    """The ICUs' figures under these places, with their changes against the current schedule."""
    outcome = against(_outcome(hospital, places, options), _baseline(hospital, options))
    warnings = long_waits(hospital, places.icu, Demand(options.demand), options.max_wait_days)
    return {**outcome, "warnings": [note(warning) for warning in warnings]}


@lru_cache(maxsize=8)
def _baseline(hospital: Hospital, options: Options) -> Outcome:
    return _outcome(hospital, hospital.places(), options)


def _outcome(hospital: Hospital, places: Places, options: Options) -> Outcome:
    demand, weeks = Demand(options.demand), min(options.weeks, PREVIEW_WEEKS)
    simulation = simulate(
        hospital, places, demand=demand, weeks=weeks, seed=options.seed, wards=False
    )
    return outcome_of(hospital, simulation)
