import json

import pytest

from mss_app.reading import ReadingMapping, UnusableHistory, read_history, read_schedule


@pytest.mark.parametrize(
    "name",
    [
        "clean.csv",
        "german-excel.csv",
        "us-timestamps.csv",
        "workbook.xlsx",
        "unicode-text.txt",
        "surgeries.csv",
    ],
)
def test_every_form_of_the_sample_history_gives_the_expected_totals(shared, name):
    files = shared / "files"
    expected = json.loads((files / "expected.json").read_text("utf-8"))
    movements = files / "movements.csv" if name == "surgeries.csv" else None
    found = read_history(files / name, movements=movements).to_json()
    assert found["specialties"] == {
        specialty: {**totals, "cancelled": 0}
        for specialty, totals in expected["specialties"].items()
    }
    assert (found["first"], found["last"]) == (expected["first"], expected["last"])
    assert found["skipped"] == found["warnings"] == []


def test_each_bad_row_of_the_sample_has_its_own_reason(shared):
    skipped = read_history(shared / "files/bad-rows.csv").skipped
    assert [row.row for row in skipped] == [11, 21, 31, 41, 51]
    assert len({row.reason.template for row in skipped}) == 5


def test_the_ambiguous_sample_is_read_once_its_date_order_is_given(shared):
    file = shared / "files/ambiguous-dates.csv"
    with pytest.raises(UnusableHistory, match="--date-order"):
        read_history(file)
    assert read_history(file, mapping=ReadingMapping(date_order="dmy")).period[0].month == 2


def test_the_sample_grid_is_the_sample_list(shared):
    grid, listed = (
        read_schedule(shared / "files" / n) for n in ("schedule-grid.xlsx", "schedule-list.csv")
    )
    assert set(grid.blocks) == set(listed.blocks)


def test_only_the_impossible_real_stays_are_skipped(shared):
    reading = read_history(shared / "hospitals/seoul/history.csv")
    assert (reading.rows, len(reading.skipped)) == (6388, 31)
