import re
import shlex

import pytest
from django.core.management import CommandError

from mss_app.spreadsheets import history_rows, schedule_rows, write_csv
from quotas.plan import USUAL_POLICIES
from quotas.solver import Answer
from simulation.example import ICU_BEDS
from simulation.schedule import Block, Schedule
from tests.support.hospital import SMALL_SCHEDULE, small_history
from tests.support.processes import Installation

SHORT = ("--weeks=400", "--time-limit=5", "--effort=0.1")
AT_ONCE = ("--weeks=100", "--policy=current")
QUOTAS = "specialty,Mon,Tue,Wed,Thu,Fri\nCardiac,2,2,1,2,1\nGeneral,1,0,1,1,1\n"


def written(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def refusal(command, *arguments):
    with pytest.raises(CommandError) as caught:
        command(*arguments)
    assert caught.value.returncode == 2
    return str(caught.value)


@pytest.fixture(scope="module")
def planned(command, files):
    return command("plan", *files, *SHORT, "--json")


def test_json_has_the_history_and_all_five_policies(planned):
    result = planned.json()
    assert result["history"]["used"] == len(small_history())
    assert result["cycle_days"] == 7
    assert list(result["policies"]) == list(USUAL_POLICIES)
    assert result["policies"]["current"]["blocks"]["Cardiac"] == [1, 1, 1, 1, 1, 0, 0]
    assert result["policies"]["quotas"]["replay"]["sample"] == "in-sample"


def test_progress_and_warnings_go_to_standard_error(command, files, tmp_path):
    history = written(tmp_path / "short.csv", write_csv(history_rows(small_history(weeks=5))))
    ran = command("plan", files[1], "--history", history, *AT_ONCE, "--json")
    assert "Reading the files" in ran.err
    assert f"Warning: {ran.json()['warnings'][0]['text']}" in ran.err


def test_the_terminal_leads_with_the_quotas_and_their_gain_and_cost(command, files, planned):
    lines = command("plan", *files, *SHORT, "--policy=quotas").out.splitlines()
    plan = planned.json()["policies"]["quotas"]
    cardiac = next(line for line in lines if line.startswith("Cardiac"))
    assert lines[0] == "Current schedule with ICU quotas"
    assert list(map(int, cardiac.split()[1:6])) == plan["icu_places"]["Cardiac"][:5]
    assert f"{-plan['peak']['icu']['change']:.1%}" in lines[2]
    assert f"delayed by {plan['daily']['pooled_delay_days']:.1f} days" in lines[2]
    assert any(line.startswith("Add --beds") for line in lines)


def test_the_terminal_says_when_a_plan_is_not_proven_optimal(command, files, monkeypatch):
    arguments = ("plan", *files, *SHORT, "--policy=block-types")
    assert "not proven optimal" not in command(*arguments).out
    monkeypatch.setattr("quotas.blocks.planner.solve", lambda *_, **__: Answer())
    assert "not proven optimal" in command(*arguments).out


def test_options_reach_the_computation(command, files):
    options = ["--demand=steady", "--seed=7", "--max-wait=0.5", "--holdout=3", "--solver=highs"]
    options += ["--max-delay=4", "--release=off", "--max-short-notice=0.1", "--max-list-change=1"]
    result = command(
        "plan", *files, *AT_ONCE, *options, "--time-limit=2", "--effort=0.5", "--json"
    ).json()
    assert result["options"] == {
        "policies": ["current"],
        "demand": "steady",
        "weeks": 100,
        "seed": 7,
        "max_wait_days": 0.5,
        "holdout": 3,
        "time_limit": 2,
        "solver": "highs",
        "max_delay_days": 4,
        "max_short_notice": 0.1,
        "max_list_change": 1,
        "release": "off",
        "notice": 2,
        "short_notice_chance": 0.5,
        "add_standby": False,
        "effort": 0.5,
    }


def test_without_a_schedule_one_is_proposed_and_the_result_says_so(command, files, planned):
    result = command("plan", files[0], *AT_ONCE, "--json").json()
    assert result["baseline"]["blocks"] == planned.json()["baseline"]["blocks"]
    assert "proposed from the history" in result["warnings"][0]["text"]


def test_limits_of_the_settings_file_are_kept_and_stated(command, files, tmp_path):
    toml = '[limits.specialties.Cardiac]\nno_icu_days = ["Fri"]\n'
    settings = written(tmp_path / "settings.toml", toml)
    result = command("plan", *files, *SHORT, "--policy=quotas", "--settings", settings, "--json")
    assert result.json()["policies"]["quotas"]["icu_places"]["Cardiac"][4] == 0
    (limit,) = result.json()["limits"]
    assert "Cardiac" in limit["text"]


@pytest.mark.parametrize(
    "option",
    [
        "--weeks=0",
        "--weeks=1.5",
        "--weeks=many",
        "--seed=-1",
        "--max-wait=nan",
        "--time-limit=inf",
        "--holdout=-2",
        "--policy=best",
        "--demand=low",
    ],
)
def test_a_bad_value_is_refused_by_its_option(command, files, option):
    with pytest.raises(CommandError, match=f"argument {option.split('=')[0]}: "):
        command("plan", *files, option)


def test_a_history_without_icu_patients_is_refused_by_its_name(command, files, tmp_path):
    cases = small_history().assign(icu_patient=False, icu_nights=0.0)
    history = written(tmp_path / "wards-only.csv", write_csv(history_rows(cases)))
    assert re.search(
        "wards-only.csv.*ICU", refusal(command, "plan", files[1], "--history", history)
    )


def test_an_unknown_setting_is_refused_by_file_and_key(command, files, tmp_path):
    settings = written(tmp_path / "ours.toml", "[weights]\nnurse = 2\n")
    assert re.search("ours.toml.*nurse", refusal(command, "plan", *files, "--settings", settings))


def test_skipped_rows_are_listed_with_number_and_reason(command, files, tmp_path):
    rows = [list(row) for row in history_rows(small_history())]
    rows[4][2] = "someday"
    history = written(tmp_path / "history.csv", write_csv(rows))
    report = tmp_path / "report.html"
    ran = command("plan", files[1], "--history", history, *AT_ONCE, "--json", "--report", report)
    (skipped,) = ran.json()["history"]["skipped"]
    assert f"Row 5: {skipped['reason']}" in ran.err
    assert "Skipped rows" in report.read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["no/such/folder.html", "."])
def test_an_unwritable_report_is_refused_before_any_file_is_read(command, tmp_path, name):
    missing = ("--history=missing.csv", "--schedule=missing.csv")
    assert "cannot be written" in refusal(command, "plan", *missing, "--report", tmp_path / name)


def test_a_report_never_replaces_an_input(command, files):
    assert "input files" in refusal(command, "plan", *files, "--report", files[0].split("=")[1])


def test_a_failed_command_leaves_no_report_and_keeps_an_earlier_one(command, files, tmp_path):
    earlier = written(tmp_path / "earlier.html", "last month")
    for report in (earlier, tmp_path / "new.html"):
        refusal(command, "plan", files[0], "--schedule=missing.csv", "--report", report)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [
        ("earlier.html", "last month")
    ]


def test_names_stay_text_in_terminal_and_report(command, tmp_path):
    name = "[bold]<i>:smile:</i>"
    cases = small_history().replace({"specialty": {"Cardiac": name}})
    blocks = (
        Block(b.room, b.day, b.specialty.replace("Cardiac", name)) for b in SMALL_SCHEDULE.blocks
    )
    history = written(tmp_path / "h.csv", write_csv(history_rows(cases)))
    schedule = written(tmp_path / "s.csv", write_csv(schedule_rows(Schedule(tuple(blocks)))))
    report = tmp_path / "report.html"
    ran = command(
        "plan", "--history", history, "--schedule", schedule, *AT_ONCE, "--report", report
    )
    assert name in ran.out
    assert name not in report.read_text(encoding="utf-8")
    assert "[bold]&lt;i&gt;:smile:" in report.read_text(encoding="utf-8")


def test_evaluate_scores_the_given_table_beside_the_current_schedule(command, files, tmp_path):
    quotas = written(tmp_path / "quotas.csv", QUOTAS)
    policies = command("evaluate", *files, *SHORT, "--quotas", quotas, "--json").json()["policies"]
    assert list(policies) == ["current", "quotas"]
    assert policies["quotas"]["icu_places"]["Cardiac"] == [2, 2, 1, 2, 1, 0, 0]


def test_too_few_places_are_never_shown_as_a_gain(command, files, tmp_path):
    quotas = written(tmp_path / "quotas.csv", QUOTAS.replace("2,2,1,2,1", "1,0,0,0,1"))
    out = command("evaluate", *files, *SHORT, "--quotas", quotas).out
    assert "too few places for Cardiac" in out
    assert not re.search(r"-\d+\.\d%|lower than today", out)


def test_a_quota_above_the_days_places_is_refused_by_its_file(command, files, tmp_path):
    quotas = written(tmp_path / "agreed.csv", QUOTAS.replace("2,2,1", "9,2,1"))
    message = refusal(command, "evaluate", *files, "--quotas", quotas)
    assert re.search("agreed.csv: .*Cardiac on Monday", message)


def test_the_program_ends_on_bad_input_with_status_2_and_makes_no_data_folder(tmp_path, files):
    with Installation(tmp_path) as installation:
        ended = installation.run("plan", files[0], "--schedule=missing.csv", status=2)
    assert ended.stdout == ""
    assert "missing.csv cannot be opened" in ended.stderr
    assert "Traceback" not in ended.stderr
    assert not installation.data.exists()


class TestExample:
    def test_the_command_that_it_suggests_works(self, command, tmp_path):
        hints = command("example", tmp_path / "new folder").out
        _program, *suggested = shlex.split(hints.splitlines()[-1])
        result = command(*suggested, *SHORT, "--json").json()
        assert result["history"]["skipped"] == []
        assert result["units"][0]["beds"] == ICU_BEDS
        assert result["policies"]["quotas"]["too_few_places"] == []

    def test_it_replaces_a_changed_file_only_by_force(self, command, tmp_path):
        ours = written(tmp_path / "settings.toml", "# ours")
        assert "settings.toml is already there" in refusal(command, "example", tmp_path)
        assert list(tmp_path.iterdir()) == [ours]
        command("example", tmp_path, "--force")
        assert "[weights]" in ours.read_text(encoding="utf-8")


class TestStudy:
    def test_waiting_has_a_row_and_a_plan_for_each_limit(self, command, files, tmp_path):
        report = tmp_path / "waiting.html"
        ran = command("study", "waiting", *files, *SHORT, "--report", report, "--values", 0.1, 9)
        assert re.findall(r"^(0.1|9) ", ran.out, re.MULTILINE) == ["0.1", "9"]
        assert report.read_text(encoding="utf-8").count("<summary>The quotas at this point") == 2

    def test_gamma_prints_json_and_reports_a_chart(self, command, files, tmp_path):
        report = tmp_path / "gamma.html"
        ran = command("study", "gamma", *files, *SHORT, "--json", "--report", report, "--values", 1)
        assert [point["gamma"] for point in ran.json()["points"]] == [1]
        assert 'class="chart"' in report.read_text(encoding="utf-8")

    def test_central_gives_each_policy_its_share(self, command, files):
        out = command("study", "central", *files, "--weeks=100", "--policy=block-types").out
        assert re.search(r"ICU blocks \(CMSSB in the paper\).*%\s*\nCentral planner", out)

    def test_a_negative_value_is_refused(self, command, files):
        assert "-1" in refusal(command, "study", "waiting", *files, "--values=-1")
