from datetime import date

import pandas as pd

from quotas import Options, Policy
from quotas.daily import daily_figures
from simulation import build_hospital
from simulation.cases import performed_electives
from simulation.example import ICU_BEDS, example_hospital


def test_another_end_date_only_shifts_the_example_by_whole_weeks():
    early = example_hospital(date(2024, 1, 3), weeks=8).cases
    late = example_hospital(date(2024, 1, 17), weeks=8).cases
    assert (late.pop("surgery_date") - early.pop("surgery_date") == pd.Timedelta(weeks=2)).all()
    assert late.equals(early)


def test_every_elective_case_of_the_example_lies_in_a_block_of_its_specialty():
    example = example_hospital(weeks=8)
    blocks = {(b.room, b.day, b.specialty) for b in example.schedule.blocks}
    cases = example.cases[~example.cases["emergency"]]
    used = zip(cases["room"], cases["surgery_date"].dt.day_of_week, cases["specialty"], strict=True)
    assert set(used) == blocks


def test_the_log_has_each_icu_patient_of_the_history_with_their_nights_and_medical_ones_too():
    example = example_hospital(weeks=12)
    log = example.icu_log.set_index("case_id")
    patients = example.cases[example.cases["icu_patient"]].set_index("case_id")
    nights = (log["out_time"].dt.normalize() - log["in_time"].dt.normalize()).dt.days.dropna()
    surgical = nights.index.intersection(patients.index)
    assert set(log.index[log["admission_type"] != "medical"]) == set(patients.index)
    assert (nights[surgical] == patients["icu_nights"][surgical]).all()
    assert 0.3 < nights.drop(surgical).sum() / nights.sum() < 0.6
    assert not (log["out_time"] < log["in_time"]).any()
    assert 0 < log["out_time"].isna().sum() <= ICU_BEDS + 1


def test_requests_differ_from_admissions_both_ways():
    cases = performed_electives(example_hospital(weeks=26).cases)
    asked, came = cases["icu_requested"], cases["icu_patient"]
    assert 0 < (came & ~asked).sum() < (asked & ~came).sum() < 0.2 * asked.sum()


def test_its_icu_is_tight_enough_to_cancel_about_one_operation_in_ten():
    example = example_hospital()
    parts = example.cases, example.schedule, example.settings
    hospital = build_hospital(*parts, icu_log=example.icu_log)
    today = daily_figures(hospital, hospital.places(), Options(weeks=4000), policy=Policy.CURRENT)
    assert 0.08 < today["cancelled"] < 0.12
