import re

import pytest
from django.core.management import CommandError

from mss_app.spreadsheets import history_rows, icu_log_rows, write_csv
from tests.support.hospital import small_history
from tests.support.icu_logs import SMALL_BEDS, small_log

QUOTAS_ONLY = ("--weeks=400", "--policy=quotas", "--max-delay=10", "--effort=0.1")
AT_ONCE = ("--weeks=100", "--policy=current")
TWO_ICUS = '[units.A]\nkind = "icu"\n[units.B]\nkind = "icu"\n'


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "quotas.csv"
    path.write_text("specialty,Mon,Tue,Wed,Thu,Fri\nCardiac,2,1,1,2,1\nGeneral,1,0,1,1,1\n")
    return f"--quotas={path}"


def test_each_plan_is_printed_with_its_cancellations_and_delay(command, with_beds, tmp_path):
    report = tmp_path / "report.html"
    result = command("plan", *with_beds, *QUOTAS_ONLY, "--json", "--report", report).json()
    out = command("plan", *with_beds, *QUOTAS_ONLY).out
    rows = out.split("The plans side by side, simulated")[1].splitlines()
    today, plan = (row for row in rows[:9] if row.startswith("Current schedule"))
    for row, daily in ((today, result["baseline"]), (plan, result["policies"]["quotas"])):
        cancelled, delay = daily["daily"]["cancelled_per_year"], daily["daily"]["pooled_delay_days"]
        assert re.search(rf" {cancelled:.0f} .* {delay:.1f} ", row)
    for text in (out, report.read_text(encoding="utf-8")):
        assert "Your records" in text
        assert f"One daily cap of {result['daily_cap']['cap']}" in text
    assert result["icu_log"]["rows"] == len(small_log())
    assert max(map(len, (line for line in out.splitlines() if "─" in line))) < 120


def test_beds_and_reserve_come_before_those_of_the_settings_file(command, files, tmp_path):
    settings = tmp_path / "settings.toml"
    settings.write_text(
        '[units.ITS]\nkind = "icu"\nbeds = 9\nreserve = 2\n[limits]\nmax_delay_days = 5'
    )

    def icu(*options):
        result = command(
            "plan", *files, *AT_ONCE, "--settings", settings, *options, "--json"
        ).json()
        unit = result["units"][0]
        return unit["name"], unit["beds"], unit["reserve"], result["options"]["max_delay_days"]

    assert icu("--beds=12") == ("ITS", 12, 2, 5)
    assert icu("--reserve=0", "--max-delay=1") == ("ITS", 9, 0, 1)


@pytest.mark.parametrize(
    ("options", "settings", "cause"),
    [
        (["--beds=8"], TWO_ICUS, "one ICU, and yours has 2"),
        (["--reserve=2"], "", "Add --beds"),
        (["--beds=8", "--reserve=8"], "", "reserve"),
        (["--beds=0"], "", "argument --beds"),
        (["--release=standby"], "", "argument --release"),
    ],
)
def test_beds_that_cannot_work_are_refused(command, files, tmp_path, options, settings, cause):
    (path := tmp_path / "settings.toml").write_text(settings)
    with pytest.raises(CommandError, match=cause):
        command("plan", *files, *AT_ONCE, "--settings", path, *options)


def test_an_icu_too_small_for_its_patients_is_called_so(command, with_beds):
    printed = command("plan", *with_beds, *AT_ONCE, "--beds=3")
    assert "too small" in printed.err
    assert "cover the same patients" not in printed.err
    assert "(recommended)" not in printed.out


def test_a_log_of_another_year_is_refused_by_its_name(command, files, tmp_path):
    text = write_csv(icu_log_rows(small_log())).replace(b"2025-", b"2021-")
    (log := tmp_path / "old-log.csv").write_bytes(text)
    with pytest.raises(CommandError, match=r"^\S*old-log.csv: .*does not overlap"):
        command("plan", *files, *AT_ONCE, "--icu-log", log)


def test_lost_icu_nights_are_the_first_warning_of_a_plan_and_of_a_study(command, files, tmp_path):
    rows = [list(row) for row in history_rows(small_history())]
    for row in rows[1:60]:
        row[2] = "someday"
    (history := tmp_path / "lossy.csv").write_bytes(write_csv(rows))
    for name in (["plan"], ["study", "gamma", "--values=1"]):
        result = command(*name, files[1], "--history", history, *AT_ONCE, "--json").json()
        assert re.search("ICU nights in .*lossy.csv .* are left out", result["warnings"][0]["text"])


def test_a_given_table_runs_under_each_rule(command, with_beds, table):
    def daily(*rule):
        result = command("evaluate", *with_beds, table, "--weeks=200", *rule, "--json").json()
        return result["policies"]["quotas"]["daily"]

    assert (daily()["release"], daily("--release=off")["short_notice"]) == ("pool", 0)
    standby = daily("--release=standby", "--level=6.5")
    assert (standby["release"], standby["levels"]) == ("standby", {"ICU": 6.5})


@pytest.mark.parametrize("option", ["--release=standby", "--level=6"])
def test_standby_and_its_level_go_together(command, with_beds, table, option):
    with pytest.raises(CommandError, match="together"):
        command("evaluate", *with_beds, table, option)


def test_the_study_of_beds_ends_in_what_the_quotas_are_worth(command, with_beds):
    out = command("study", "beds", *with_beds, *QUOTAS_ONLY, "--values", SMALL_BEDS + 1).out
    assert re.findall(r"^(\d+) ", out, re.MULTILINE) == [str(SMALL_BEDS), str(SMALL_BEDS + 1)]
    assert re.search(r"these quotas do as much as \d\.\d more beds\.$", out)


def test_the_waiting_study_shows_cancellations_against_delay(command, with_beds):
    out = command("study", "waiting", *with_beds, "--weeks=200", "--effort=0.1", "--values", 1).out
    assert out.startswith("Cancellations against delay")
    assert "One cap on all specialties" in out
    assert "Your records" in out


@pytest.mark.slow
def test_on_real_cases_a_standby_plan_is_recommended(command, shared):
    seoul = shared / "hospitals/seoul"
    files = [f"--{name}={seoul / name}.csv" for name in ("history", "schedule", "icu-log")]
    result = command(
        "plan", *files, "--beds=20", "--weeks=5000", "--time-limit=120", "--json"
    ).json()
    assert len(result["policies"]) == 6
    assert result["recommendation"]["policy"] == "standby"
