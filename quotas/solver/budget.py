"""How far a solver may search. Counting nodes, not seconds, makes plans repeatable."""

import math

from simulation.hospital import Hospital

USUAL_CELLS = 63
"""Specialties × days. The larger a model, the longer each node takes."""
NODES_FOR_A_WEEK, NODES_FOR_MORE_WEEKS = 30_000, 3500
"""At the usual size. Longer cycles seldom get a proof, however long it is sought."""


def most_nodes(hospital: Hospital, effort: float) -> int:
    """Some seconds' worth, times the `effort`."""
    smallness = min(USUAL_CELLS / (len(hospital.names) * hospital.cycle_days), 1)
    if hospital.schedule.weeks == 1:
        return math.ceil(effort * NODES_FOR_A_WEEK * smallness**2)
    return math.ceil(effort * NODES_FOR_MORE_WEEKS * smallness**3)
