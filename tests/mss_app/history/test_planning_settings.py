from mss_app.accounts.actors import SYSTEM
from mss_app.history.cases import planning_cases
from mss_app.history.planning_settings import load_settings
from mss_app.hospital.models import Specialty
from mss_app.hospital.schedule import load_schedule, replace_schedule
from mss_app.hospital.specialties import save_specialty
from simulation.build import build_hospital
from simulation.schedule import Block, Schedule
from tests.support.hospital import SMALL_SCHEDULE


def built():
    return build_hospital(planning_cases(), load_schedule(), load_settings())


def test_a_specialty_without_blocks_or_cases_does_not_stop_the_planning(history):
    save_specialty(Specialty(), {"name": "Robotic"}, by=SYSTEM)
    assert built().names == ("Cardiac", "General", "Urology")


def test_a_new_specialtys_weekly_figures_double_in_a_cycle_of_two_weeks(history, specialties):
    figures = {"patients_per_week": 3, "icu_patients_per_week": 1, "max_per_block": 7}
    values = {"name": "Robotic", "stays_like": specialties["Cardiac"], **figures}
    save_specialty(Specialty(), values, by=SYSTEM)
    replace_schedule(Schedule((*SMALL_SCHEDULE.blocks, Block("OR 4", 8, "Robotic")), 2), by=SYSTEM)
    (robotic,) = (each for each in built().specialties if each.name == "Robotic")
    assert (robotic.patients_per_cycle, robotic.icu_patients_per_cycle) == (6, 2)
    assert robotic.max_per_block == 7
