"""What the search for quotas lowers, from the simulator."""

import numpy as np

from simulation import Demand, Places
from simulation.simulator import daily_flows
from simulation.workload import PeakRule


def cycle_peak(hospital, table, weeks=100_000):
    """The ICUs' mean peak over a whole cycle."""
    places = Places(hospital.places().total, table)
    _, *stretches = daily_flows(hospital, places, Demand.OBSERVED, weeks, 0, wards=False)
    peak = 0
    for icu in hospital.icus:
        flows = np.hstack([stretch.flows[icu.name] for stretch in stretches])
        by_cycle = flows.reshape(3, -1, hospital.cycle_days).swapaxes(1, 2)
        peak += PeakRule(icu.staffing, hospital.weights)(by_cycle).sum(axis=0).mean()
    return peak
