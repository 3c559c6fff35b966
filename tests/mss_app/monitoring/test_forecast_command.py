import json
from io import StringIO

import pandas as pd
import pytest
from django.core.management import CommandError, call_command

from mss_app.spreadsheets import icu_log_rows, write_csv
from simulation.example import example_hospital


def run(*arguments):
    out, err = StringIO(), StringIO()
    call_command("forecast", *map(str, arguments), stdout=out, stderr=err)
    return out.getvalue(), err.getvalue()


@pytest.fixture(scope="module")
def log():
    return example_hospital(weeks=15).icu_log


@pytest.fixture
def file(tmp_path, log):
    return written(tmp_path, log)


def written(folder, log):
    (folder / "log.csv").write_bytes(write_csv(icu_log_rows(log)))
    return f"--icu-log={folder / 'log.csv'}"


def test_json_has_fourteen_days_with_the_later_elective_rows_as_bookings(file, log):
    out, err = run(file, "--at=2025-12-01", "--beds=30", "--json")
    days = json.loads(out)["days"]
    assert [(d["at"], d["ahead"], d["date"]) for d in days[::13]] == [
        ("2025-12-01", 1, "2025-12-02"),
        ("2025-12-01", 14, "2025-12-15"),
    ]
    elective = log[log["admission_type"] == "elective surgery"]["in_time"].dt.date.astype(str)
    assert [d["booked"] for d in days] == [(elective == d["date"]).sum() for d in days]
    assert all(d["low"] < d["expected"] < d["high"] and d["chance_above_beds"] < 1 for d in days)
    assert err == ""


def test_at_the_logs_end_it_warns_that_nobody_is_booked(file):
    out, err = run(file)
    assert "at the end of 28 Dec 2025" in out
    assert "counts no bookings" in err
    assert json.loads(run(file, "--json")[0])["days"][0]["chance_above_beds"] is None


def test_the_back_test_says_that_it_is_flattered_and_reports_two_charts(file, tmp_path):
    out, _ = run(file, "--backtest", "--report", tmp_path / "report.html")
    assert "flatters" in out
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count('data-figure="') == 2
    days = json.loads(run(file, "--backtest", "--json")[0])["days"]
    assert [day["ahead"] for day in days] == [1, 2, 3, 4, 5, 6, 7] * 8
    assert days[1]["actual"] == days[7]["actual"]


def test_several_units_are_counted_together_unless_one_is_chosen(tmp_path, log):
    other = log.assign(unit="ICU 2", case_id="B" + log["case_id"])
    both = written(tmp_path, pd.concat([log, other]))
    out, err = run(both, "--json")
    assert "counted together" in err
    alone = json.loads(run(both, "--json", "--unit=icu 2")[0])
    assert json.loads(out)["present"] == 2 * alone["present"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--at=2020-01-01"], "log.csv: The ICU log begins on 2025-09-15"),
        (["--at=2025-10-01", "--backtest"], "log.csv: A back-test needs"),
        (["--beds=3", "--reserve=3"], "leaves none of the 3 beds"),
        (["--unit=Stroke"], "Its units are: ICU"),
        (["--beds=0"], "from 1 to"),
        (["--at=tomorrow"], "not a date"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_cause(file, options, message):
    with pytest.raises(CommandError, match=message):
        run(file, *options)
