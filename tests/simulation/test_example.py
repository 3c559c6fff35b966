from datetime import date

import pandas as pd

from simulation.example import example_hospital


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
