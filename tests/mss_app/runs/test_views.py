from dataclasses import replace
from datetime import date
from html import unescape

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from mss_app.accounts.actors import SYSTEM
from mss_app.history.cases import store_cases
from mss_app.history.period import choose_period
from mss_app.hospital.models import Specialty, Unit
from mss_app.hospital.schedule import replace_schedule
from mss_app.runs.actions import start_run, start_study
from mss_app.runs.changes import changed_inputs
from mss_app.runs.models import Run
from quotas import Limits, Options, PinnedBlock, PlaceLimit, stored
from simulation.schedule import Schedule
from tests.support.hospital import SMALL_SCHEDULE, small_history


def text(response):
    assert response.status_code == 200
    return unescape(response.content.decode())


def rows(prefix, *filled):
    data = {f"{prefix}-TOTAL_FORMS": len(filled), f"{prefix}-INITIAL_FORMS": 0}
    for index, row in enumerate(filled):
        data |= {f"{prefix}-{index}-{name}": value for name, value in row.items()}
    return data


def started(client, data):
    response = client.post("/runs/new/", {"policies": ["quotas"], **data})
    assert response.status_code == 302, response.context["problems"]
    return Run.objects.first()


@pytest.mark.parametrize("url", ["/runs/", "/runs/new/"])
def test_an_empty_installation_is_told_to_load_a_history(as_manager, url):
    assert "First, load a history" in text(as_manager.get(url))


def test_starting_without_data_says_what_is_missing(as_manager):
    assert "There is no history yet" in text(as_manager.post("/runs/start/", follow=True))


def test_one_click_starts_all_policies_and_shows_the_progress(as_manager, history):
    page = text(as_manager.post("/runs/start/", follow=True))
    assert stored.options_from_json(Run.objects.get().options) == Options()
    assert "Waiting to start" in page
    assert f"/jobs/{Run.objects.get().job_id}/cancel/" in page


def test_every_kind_of_limit_reaches_the_run(as_manager, history):
    data = {
        **rows("free", {"specialty": "General", "days": [4]}),
        **rows("places", {"specialty": "Cardiac", "minimum": 1, "maximum": 2, "days": [0, 1]}),
        **rows("total", {"most": 4, "days": [0, 1]}, {"most": 3, "days": [1]}),
        **rows("pins", {"room": "OR 1", "day": 2, "type": "icu"}),
        **rows("rooms", {"specialty": "Urology", "rooms": ["OR 2", "OR 3"]}),
        **rows("blocks", {"specialty": "Urology", "most": 2}, {"most": 1, "DELETE": "on"}),
        **rows("open", {"most": 1, "days": [5]}),
        **rows("moves", {"most": 3}, {"most": 2}),
        **rows("delay", {"specialty": "Cardiac", "most": 1.5}),
    }
    assert stored.limits_from_json(started(as_manager, data).limits) == Limits(
        pinned_blocks=(PinnedBlock("OR 1", 2, "Cardiac", icu=True),),
        places=(PlaceLimit("General", (4,), 0, 0), PlaceLimit("Cardiac", (0, 1), 1, 2)),
        daily_icu_total={0: 4, 1: 3},
        rooms={"Urology": ("OR 2", "OR 3")},
        max_moved_blocks=2,
        max_blocks_per_day={"Urology": 2},
        rooms_per_day={5: 1},
        max_delay_days={"Cardiac": 1.5},
    )


def test_a_daily_total_without_days_holds_on_every_day(as_manager, history):
    run = started(as_manager, rows("total", {"most": 4}))
    assert stored.limits_from_json(run.limits).daily_icu_total == dict.fromkeys(range(5), 4)


def test_the_standing_limits_are_typed_in_days_and_per_cent(as_manager, history):
    data = {"max_delay_days": 2.5, "max_short_notice": 10, "max_list_change": 40}
    run = started(as_manager, data)
    assert [run.options[name] for name in data] == [2.5, 0.1, 0.4]
    assert 'name="max_list_change" value="40"' in text(as_manager.get(f"/runs/new/?like={run.pk}"))


def test_without_scripts_a_limit_is_added_by_the_server_and_nothing_starts(as_manager, history):
    data = {
        "policies": "quotas",
        "name": "Kept",
        "add": "delay",
        **rows("delay", {"specialty": "Cardiac"}),
    }
    page = text(as_manager.post("/runs/new/", data))
    assert 'name="delay-1-most"' in page
    assert 'value="Kept"' in page
    assert "errorlist" not in page
    assert not Run.objects.exists()


def test_every_monday_means_both_mondays_of_a_two_week_cycle(as_manager, history):
    second = (replace(block, day=block.day + 7) for block in SMALL_SCHEDULE.blocks)
    replace_schedule(Schedule((*SMALL_SCHEDULE.blocks, *second), 2), by=SYSTEM)
    run = started(as_manager, rows("free", {"specialty": "General", "days": [-7, 11]}))
    assert stored.limits_from_json(run.limits).places[0].days == (0, 7, 11)


def test_an_invalid_form_keeps_its_input_and_names_the_fields(as_manager, history):
    limit = rows("places", {"specialty": "Cardiac", "minimum": 3, "maximum": 2, "days": [0]})
    page = text(as_manager.post("/runs/new/", {"name": "For the board", "weeks": 5, **limit}))
    assert 'value="For the board"' in page
    assert "Choose at least one plan." in page
    assert '<a href="#id_weeks">Weeks to simulate:' in page
    assert '<a href="#id_places-0-maximum">A specialty has at least, or at most,' in page
    assert not Run.objects.exists()


@pytest.mark.parametrize(
    "data",
    [{"free-TOTAL_FORMS": "many"}, rows("free") | {"free-TOTAL_FORMS": 10**9}, {"name": "\0"}],
)
def test_a_garbled_form_starts_nothing(as_manager, history, data):
    assert "There is a problem" in text(
        as_manager.post("/runs/new/", {"policies": "quotas", **data})
    )
    assert not Run.objects.exists()


@pytest.mark.parametrize("value", ["", "x", "-1", "9" * 5000, "²", "\0", "999"], ids=len)
def test_odd_query_strings_are_ignored(as_manager, history, value):
    assert "Start the run" in text(as_manager.get("/runs/new/", {"like": value}))
    assert "No run yet" in text(as_manager.get("/runs/", {"page": value}))


def test_running_again_offers_the_earlier_choices_under_the_new_names(as_manager, history):
    limits = Limits(places=(PlaceLimit("General", (4,), 0, 0),))
    run = start_run(Options(max_wait_days=0.5), limits, by=SYSTEM)
    Specialty.objects.filter(name="General").update(name="Visceral")
    page = text(as_manager.get("/runs/new/", {"like": run.pk}))
    assert '<option value="Visceral" selected>' in page
    assert 'name="max_wait_days" value="0.5"' in page


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda: store_cases(small_history(17), by=SYSTEM), "history"),
        (lambda: replace_schedule(Schedule(SMALL_SCHEDULE.blocks[1:]), by=SYSTEM), "schedule"),
        (lambda: Unit.objects.filter(is_icu=True).update(beds=9), "hospital settings"),
    ],
)
def test_a_run_is_marked_when_an_input_has_changed(as_manager, done_run, change, named):
    Specialty.objects.filter(name="General").update(name="Visceral")
    assert "Inputs have changed" not in text(as_manager.get("/runs/"))
    Specialty.objects.filter(name="Visceral").update(name="General")
    change()
    assert "Inputs have changed" in text(as_manager.get("/runs/"))
    assert f"Changed since this run: {named}." in text(as_manager.get(f"/runs/{done_run.pk}/"))


def test_cases_that_no_plan_would_use_mark_no_run(history):
    choose_period(None, date(2025, 4, 30), by=SYSTEM)
    run = start_run(Options(), by=SYSTEM)
    later = small_history(1, first=date(2025, 5, 5))
    store_cases(later.assign(case_id="L" + later["case_id"]), by=SYSTEM)
    store_cases(history, by=SYSTEM)
    assert changed_inputs(run) == []
    store_cases(later[:1], by=SYSTEM)  # has the number of a case within the period
    assert changed_inputs(run) == ["history"]


def test_the_list_needs_no_more_queries_for_more_runs(as_manager, done_run):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            text(as_manager.get("/runs/"))
        return len(captured)

    queries()
    few = queries()
    for _ in range(4):
        as_manager.post(f"/runs/{done_run.pk}/repeat/")
    assert Run.objects.count() == 5
    assert queries() == few


def test_the_report_is_a_download_without_forms(as_manager, done_run):
    response = as_manager.get(f"/runs/{done_run.pk}/report/")
    assert response["Content-Disposition"].startswith("attachment")
    body = text(response).split("<main>")[1].split("</main>")[0]
    assert "Recommendation" in body
    assert "<form" not in body
    assert "<button" not in body


def test_an_unfinished_run_has_no_report_and_no_study(as_manager, history):
    run = start_run(Options(), by=SYSTEM)
    assert as_manager.get(f"/runs/{run.pk}/report/").status_code == 404
    assert as_manager.post(f"/runs/{run.pk}/studies/waiting/start/").status_code == 404
    assert as_manager.get(f"/runs/{10**30}/").status_code == 404


def test_a_study_leaves_no_gap_in_the_numbers_of_runs(history, as_manager):
    start_study(start_run(Options(), by=SYSTEM), "waiting", by=SYSTEM)
    second = start_run(Options(), by=SYSTEM)
    listed = [str(run) for run, *_ in as_manager.get("/runs/").context["runs"]]
    assert (str(second), listed) == ("Run 2", ["Run 2", "Run 1"])


def test_a_result_opens_with_its_limits_and_names_a_plan_that_cannot_meet_them(
    history, as_manager, work_off
):
    limits = Limits(places=(PlaceLimit("General", (0, 1, 2, 3, 4), maximum=1),))
    run = work_off(start_run(Options(("new-schedule", "quotas"), weeks=200), limits, by=SYSTEM))
    assert "ICU places of General are at most 1" in text(as_manager.get(f"/runs/{run.pk}/"))
    plans = text(as_manager.get(f"/runs/{run.pk}/more/plans/"))
    assert "“New schedule” cannot meet your limits" in plans
