import io
import json

import pytest
from django.core.management import CommandError, call_command

from mss_app.history.management.commands.inspect import Command
from mss_app.reading import read_schedule
from tests.support.exports import HEADER, Delivery

GOOD = [f"9{n},ENT,13/02/2025,OR 1,elective,2,1" for n in range(10)]


@pytest.fixture
def inspect(tmp_path):
    def run(lines, *options, settings=None):
        (tmp_path / "history.csv").write_text("\n".join(lines), "utf-8")
        if settings is not None:
            (tmp_path / "settings.toml").write_text(settings, "utf-8-sig")
            options += ("--settings", str(tmp_path / "settings.toml"))
        out, err = io.StringIO(), io.StringIO()
        call_command(Command(), str(tmp_path / "history.csv"), *options, stdout=out, stderr=err)
        return out.getvalue(), err.getvalue()

    return run


def test_the_text_says_how_the_file_was_read(inspect):
    out, _ = inspect(
        [f"{HEADER},Na\x1b[2Jme", "1,,13/02/2025,,elective,0,1,", *(f"{r}," for r in GOOD)]
    )
    for fact in (
        "icu_days      ->  icu_days",
        "Not used: Na",
        "day first",
        "Period: 2025-02-13 to 2025-02-13",
        "ENT              10",
        "Row 2: The specialty is missing.",
    ):
        assert fact in out
    assert "\x1b" not in out


def test_json_goes_to_standard_output_and_warnings_to_standard_error(inspect):
    out, err = inspect(
        [HEADER, "1,ENT,03/02/2024,,elective,2,400"], "--json", "--date-order", "mdy"
    )
    found = json.loads(out)
    assert (found["rows"], found["used"], found["first"]) == (1, 1, "2024-03-02")
    assert found["specialties"]["ENT"]["icu_nights"] == 2
    assert "over a year" in err


def test_the_settings_file_holds_the_mapping(inspect):
    settings = '[reading]\ndate_order = "dmy"\n[reading.specialties]\nent = "Ears"'
    out, _ = inspect([HEADER, "1,ENT,03/02/2025,,elective,2,4"], "--json", settings=settings)
    assert list(json.loads(out)["specialties"]) == ["Ears"]


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ("[reading]\ncolums = 1", "colums"),
        ('[reading.units]\nK1 = "intensive"', "K1"),
        ('[reading]\nencoding = "rot13"', "rot13"),
        ("[reading", "line 1|end of document"),
    ],
)
def test_a_fault_in_the_settings_ends_with_status_2_and_its_name(inspect, settings, named):
    with pytest.raises(CommandError, match=rf"settings\.toml.*({named})") as refused:
        inspect([HEADER, *GOOD], settings=settings)
    assert refused.value.returncode == 2


def test_the_balance_is_shown_and_the_offers_can_be_taken(inspect):
    lines = ["case,specialty,date,ICU days,discharge"]
    lines += [f"{n},ENT,2025-02-03,{2 if n else 30},2025-02-13" for n in range(11)]
    out, err = inspect(lines)
    assert "ICU nights in the files: 50\n  20  Used\n  30  Left out: in skipped rows" in out
    assert "--cut-icu-days" in err
    out, _ = inspect(lines, "--json", "--cut-icu-days", "--calendar-days")
    nights = json.loads(out)["icu_nights"]
    assert (nights["used"], nights["before_surgery"], nights["total"]) == (20, 19, 39)


def run(*arguments):
    out = io.StringIO()
    call_command(Command(), *map(str, arguments), stdout=out, stderr=io.StringIO())
    return out.getvalue()


def test_an_icu_log_can_be_inspected_alone(tmp_path):
    (tmp_path / "log.csv").write_text("in,out\n2025-02-03,2025-02-05", "utf-8")
    assert "ICU log: 1 stays from 2025-02-03" in run("--icu-log", tmp_path / "log.csv")
    assert json.loads(run("--icu-log", tmp_path / "log.csv", "--json"))["icu_log"]["stays"] == 1
    with pytest.raises(CommandError, match="Name the history"):
        run()


def test_a_delivery_in_a_folder_gives_a_schedule_that_can_be_read_again(tmp_path):
    delivery = Delivery()
    for day in (2, 9, 16):
        codes = [("5-311", (day - 1, 9)), ("5-361", (day, 9))]
        delivery.add([("HA2100", "J", (day - 1, 7), (day + 2, 9))], codes)
    for file in delivery.files():
        (tmp_path / file.name).write_bytes(file.content)
    options = tmp_path, "--exclude-ops", "5-311", "--propose-schedule", tmp_path / "plan.csv"
    assert "This is a §21 delivery" in run(*options)
    (block,) = read_schedule(tmp_path / "plan.csv").blocks
    assert (block.day, block.specialty) == (0, "Herzchirurgie")
    assert "3 of 3 times" in (tmp_path / "plan.csv").read_text("utf-8")
    with pytest.raises(CommandError, match="Choose another name"):
        run(*options)
