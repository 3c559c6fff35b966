import re
from copy import deepcopy
from html import unescape

import numpy as np
import pytest

from mss_app.accounts.actors import SYSTEM
from mss_app.hospital.models import Room
from mss_app.hospital.rooms import move_room
from mss_app.jobs.models import Job
from mss_app.jobs.registry import kind_named
from mss_app.runs.actions import start_run
from mss_app.runs.negotiated import appraise
from mss_app.runs.presentation.bed_risk import bed_risks
from mss_app.runs.presentation.contrast import Contrast
from mss_app.runs.presentation.result import Presentation
from mss_app.runs.presentation.sections import SECTIONS
from mss_app.runs.snapshot import hospital_of, inputs_of
from quotas import Limits, Options
from simulation.hospital import Places


def words(response):
    """The page as a reader sees it."""
    assert response.status_code == 200
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", response.text)).split())


def first_screen(client, run, **headers):
    return words(client.get(f"/runs/{run.pk}/", headers=headers)).split("What changes for")[0]


def test_the_first_screen_has_cancellations_beds_and_delay(as_manager, run_with_beds):
    result, page = run_with_beds.result, first_screen(as_manager, run_with_beds)
    today, plan = result["baseline"]["daily"], result["policies"]["quotas"]["daily"]
    before, after = round(today["cancelled_per_year"]), round(plan["cancelled_per_year"])
    better, worse = page.split("What gets worse")
    assert f"to {plan['cancelled']:.1%} {before} {after} −{before - after}" in better
    assert f"as much as {result['worth_in_beds']['quotas']:.1f} more ICU beds" in better
    assert f"{today['pooled_delay_days']:.1f} {plan['pooled_delay_days']:.1f} +" in worse
    assert "All figures are simulated, today's too." in worse
    assert result["daily_cap"]["sentence"]["text"] in worse
    assert "Enter the ICU's beds" not in page
    assert f"{after} cancellations a year, not {before}" in words(as_manager.get("/runs/"))


def test_without_beds_or_a_log_it_says_what_to_add_and_counts_no_cancellation(as_manager, done_run):
    page = first_screen(as_manager, done_run)
    assert "Enter the ICU's beds" in page
    assert "Add an ICU log" in page
    assert "cancelled a year" not in page
    assert "ICU staff needed at the week's peak" in page


def test_a_plan_that_breaks_a_limit_is_not_offered_and_the_value_that_works_is_named(
    as_manager, icu, work_off
):
    limits = Limits(max_delay_days={"General": 0.1})
    run = work_off(
        start_run(Options(["quotas"], weeks=500, max_delay_days=10, effort=0.1), limits, by=SYSTEM)
    )
    (broken,) = run.result["policies"]["quotas"]["broken_limits"]
    page = words(as_manager.get(f"/runs/{run.pk}/"))
    assert "Not recommended" in page
    assert f"A limit of {broken['would_work']:g} days would work." in page
    assert "over the limit" in page
    assert "Publish this plan" not in page
    assert "One daily cap" in page


def test_a_gain_that_turns_into_a_loss_changes_sides_and_is_red(run_with_beds):
    result = deepcopy(run_with_beds.result)
    today, plan = result["baseline"], result["policies"]["quotas"]
    plan["daily"]["cancelled_per_year"] = today["daily"]["cancelled_per_year"] + 5
    costs = Contrast(result, today, plan).tables()[-1]
    assert (costs.rows[0].head.text, costs.rows[0].cells[-1].text) == (
        "Operations cancelled a year",
        "+5",
    )
    assert [row.cells[-1].style for row in costs.rows[:2]] == ["bad", "warn"]
    plan["daily"]["endless"] = ["Cardiac"]
    assert Contrast(result, today, plan).tables() == []


def test_an_unchanged_figure_is_not_called_a_gain(run_with_beds):
    result = run_with_beds.result
    today, plan = result["baseline"], deepcopy(result["baseline"])
    headings = []
    for fewer in ((5, 5, 1), (5, 0, 1), (0, 0, 0)):
        names = ("cancelled_per_year", "unplanned_full_per_year", "peak_beds")
        plan["daily"] |= {n: today["daily"][n] - by for n, by in zip(names, fewer, strict=True)}
        headings.append(Contrast(result, today, plan).tables()[0].caption)
    assert headings == [
        "What gets better",
        "What gets better or stays the same",
        "What stays the same",
    ]


def test_each_week_of_a_cycle_has_its_own_bed_risk(run_with_beds):
    result = deepcopy(run_with_beds.result)
    days = result["baseline"]["daily"]["icus"]["ICU"]
    days |= {name: days[name] * 2 for name in ("mean", "low", "high")}
    days["share_full"] = [0.0] * 7 + [0.7] + [0.0] * 6
    ((occupancy, risk),) = bed_risks({"current": result["baseline"]}, result, "current")
    assert len(occupancy.tables) == 2
    assert risk.columns[1:3] == ["Days that end full, week 1", "Days that end full, week 2"]
    assert [cell.text for cell in risk.rows[0].cells[:2]] == ["0.0%", "10.0%"]


@pytest.mark.parametrize("name", SECTIONS)
def test_a_section_loads_into_the_page_or_as_its_own(as_manager, done_run, name):
    address = f"/runs/{done_run.pk}/more/{name}/"
    assert f'hx-get="{address}"' in as_manager.get(f"/runs/{done_run.pk}/").text
    part = as_manager.get(address, headers={"hx-request": "true"}).text
    assert "<table" in part
    assert "<html" not in part
    assert part.count('class="chart"') == part.count("Show as a table")
    assert part in as_manager.get(address).text


def test_the_rooms_stand_in_the_hospitals_present_order(as_manager, done_run):
    *_, before_last, last = Room.objects.all()
    move_room(last, 1, by=SYSTEM)
    Room.objects.filter(pk=last.pk).update(name="Renamed since")
    page = words(as_manager.get(f"/runs/{done_run.pk}/more/rooms/"))
    assert page.index(last.name) < page.index(before_last.name)


def test_figures_are_in_the_readers_language(as_manager, run_with_beds):
    delay = f"{run_with_beds.result['policies']['quotas']['daily']['pooled_delay_days']:.1f}"
    german = first_screen(as_manager, run_with_beds, accept_language="de")
    assert f"{delay.replace('.', ',')} +" in german.split("Tage Verschiebung")[1]


def test_the_papers_have_the_runs_figures(as_manager, run_with_beds):
    result = run_with_beds.result
    plan = result["policies"]["quotas"]["daily"]
    brief = words(as_manager.get(f"/runs/{run_with_beds.pk}/brief/"))
    assert f"{result['baseline']['daily']['cancelled_per_year']:.0f} operations are then" in brief
    assert result["daily_cap"]["sentence"]["text"] in brief
    assert all(note["text"] in brief for note in result["reality"]["assumptions"])
    chiefs = words(as_manager.get(f"/runs/{run_with_beds.pk}/chiefs/"))
    cardiac, rest = chiefs.split("General", 1)
    assert f"you wish for {plan['delay_days']['Cardiac']:.1f} days" in cardiac
    assert f"short notice {plan['short_notice_by_specialty']['Cardiac']:.0%}" in cardiac
    assert "You have had no planned ICU patients" in rest.split("Urology", 1)[1]


@pytest.mark.parametrize("with_run", [True, False])
def test_an_untouched_negotiated_plan_is_appraised_as_its_run(run_with_beds, with_run):
    result, hospital = run_with_beds.result, hospital_of(run_with_beds)
    plan = result["policies"]["quotas"]
    places = Places(hospital.places().total, np.array(list(plan["icu_places"].values())))
    own = appraise(
        "Agreed",
        hospital,
        places,
        inputs_of(run_with_beds).options,
        plan=plan,
        today=result["baseline"],
        run_result=result if with_run else None,
    )
    runs = Presentation(result).appraisal
    assert (own.checks(), own.worth(), own.blocks) == (runs.checks(), runs.worth(), runs.blocks)


def test_a_study_starts_from_its_page_and_is_worked_out_in_parts(
    as_manager, run_with_beds, work_off, monkeypatch
):
    address = f"/runs/{run_with_beds.pk}/studies/beds/"
    assert "Start the study" in words(as_manager.get(address))
    assert "Waiting to start" in words(as_manager.post(f"{address}start/", follow=True))
    monkeypatch.setattr("mss_app.jobs.queue.discard_parts", lambda _job: None)
    study = work_off(run_with_beds.studies.get())
    assert Job.objects.filter(parent=study.job).count() == 2
    worth = run_with_beds.result["worth_in_beds"]["quotas"]
    for page in (address, f"{address}report/", f"/runs/{run_with_beds.pk}/report/"):
        assert f"these quotas do as much as {worth:.1f} more beds" in as_manager.get(page).text


def test_the_study_of_beds_is_refused_at_once_without_beds(as_manager, done_run):
    page = words(as_manager.post(f"/runs/{done_run.pk}/studies/beds/start/", follow=True))
    assert "needs the number of ICU beds" in page
    assert not done_run.studies.exists()


@pytest.mark.parametrize("name", ["waiting", "gamma", "central", "generated"])
def test_every_other_study_can_be_started_from_a_page(as_manager, done_run, name):
    as_manager.post(f"/runs/{done_run.pk}/studies/{name}/start/")
    assert kind_named(done_run.studies.get(kind=name).job.kind).long


@pytest.mark.parametrize("path", ["more/nothing", "studies/nothing", "studies/beds/report"])
def test_what_a_run_does_not_have_is_not_found(as_manager, done_run, path):
    assert as_manager.get(f"/runs/{done_run.pk}/{path}/").status_code == 404
