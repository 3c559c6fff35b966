"""The hospital as plain data, and the simulation of its ICUs and wards.

>>> from simulation import build_hospital, simulate
>>> from simulation.example import example_hospital
>>> example = example_hospital()
>>> hospital = build_hospital(example.cases, example.schedule, example.settings)
>>> simulate(hospital, weeks=1000).peaks["icu"].shape
(1000,)

`build_hospital` takes a pandas table with the columns of `CASE_COLUMNS`. `simulate` takes any
`Places`, and `replay` moves the real patients into a quota table. `simulation.statistics`
summarises and tests the weekly peaks. Input that cannot be used raises `InputError`.

Importing the package loads neither pandas nor SciPy, so that commands start quickly.
"""

from simulation.build import build_hospital
from simulation.cases import CASE_COLUMNS
from simulation.demand import Demand
from simulation.hospital import Hospital, Places, Specialty
from simulation.messages import InputError, Message
from simulation.replay import Replay, hold_out, replay
from simulation.schedule import Block, Part, Schedule
from simulation.settings import HospitalSettings, SpecialtySettings, Staffing, Unit, Weights
from simulation.simulator import Simulation, simulate

__all__ = [
    "CASE_COLUMNS",
    "Block",
    "Demand",
    "Hospital",
    "HospitalSettings",
    "InputError",
    "Message",
    "Part",
    "Places",
    "Replay",
    "Schedule",
    "Simulation",
    "Specialty",
    "SpecialtySettings",
    "Staffing",
    "Unit",
    "Weights",
    "build_hospital",
    "hold_out",
    "replay",
    "simulate",
]
