import pytest


def test_dearer_icu_blocks_are_fewer_down_to_those_that_the_patients_need(study):
    result = study("gamma", [0, 50, 100]).run()
    free, dear, dearer = result["points"]
    assert [point["icu_blocks"] for point in result["points"]] == [result["blocks"], 2, 2]
    assert dearer["objective"] - dear["objective"] == pytest.approx(2 * 50)
    assert free["icu_peak"]["change"] == 0
