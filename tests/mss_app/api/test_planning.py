from dataclasses import fields

import pytest

from mss_app.hospital.models import Setup
from mss_app.hospital.schedule import load_schedule
from mss_app.runs.models import Run
from quotas import Limits, Options, PinnedBlock, PlaceLimit, stored
from tests.support.api import Api, problem
from tests.support.hospital import SMALL_SCHEDULE
from tests.support.plans import WEEK, monday
from tests.support.processes import wait_until

pytestmark = pytest.mark.django_db
ONE_BLOCK = {"blocks": [{"room": "OR 9", "day": 2, "specialty": "Cardiac", "part": "am"}]}
QUICK = {"weeks": 200, "policies": ["block-types", "quotas"]}


def test_the_hospital_can_be_read(specialties):
    api = Api("read")
    cardiac = {"name": "Cardiac", "retired": False, "code": "", "icu": "ICU", "ward": "Cardiac"}
    assert api.rows("specialties/")[0] == cardiac
    assert [room["name"] for room in api.rows("rooms/")] == ["OR 1", "OR 2", "OR 3"]
    assert [unit["name"] for unit in api.rows("units/") if unit["is_icu"]] == ["ICU"]


def test_the_schedule_is_replaced_only_by_who_has_seen_it(specialties):
    api = Api()
    seen = api.get("schedule/")["ETag"]
    assert problem(api.call("PUT", "schedule/", ONE_BLOCK)) == (428, "if_match_required")
    replaced = api.call("PUT", "schedule/", ONE_BLOCK, If_Match=seen)
    assert replaced.json() == {"weeks": 1, **ONE_BLOCK}
    assert replaced["ETag"] == api.get("schedule/")["ETag"]
    assert problem(api.call("PUT", "schedule/", {"blocks": []}, If_Match=seen)) == (412, "stale")
    assert len(load_schedule().blocks) == 1


def test_a_schedule_that_was_read_can_be_sent_back(specialties):
    api = Api()
    read = api.get("schedule/")
    assert (
        api.call("PUT", "schedule/", read.json(), If_Match="W/" + read["ETag"]).status_code == 200
    )
    assert set(load_schedule().blocks) == set(SMALL_SCHEDULE.blocks)


@pytest.mark.parametrize(
    ("blocks", "field"),
    [
        ([{"day": 7}], "blocks.0.day"),
        ([{}, {"part": "noon"}], "blocks.1.part"),
        ([{}, {}], "blocks"),
    ],
)
def test_a_bad_schedule_names_its_field_and_changes_nothing(specialties, blocks, field):
    body = {"blocks": [ONE_BLOCK["blocks"][0] | block for block in blocks]}
    assert problem(Api().call("PUT", "schedule/", body, If_Match="*")) == (400, "invalid", field)
    assert set(load_schedule().blocks) == set(SMALL_SCHEDULE.blocks)


def test_every_kind_of_limit_reaches_the_run(history):
    limits = {
        "pinned_blocks": [{"room": "OR 1", "day": 2, "specialty": "Cardiac"}],
        "places": [{"specialty": "General", "days": [4], "maximum": 0}],
        "daily_icu_total": [{"day": 0, "maximum": 3}, {"day": 0, "maximum": 4}],
        "rooms": [{"specialty": "Urology", "rooms": ["OR 2", "OR 3"]}],
        "max_moved_blocks": 2,
        "max_blocks_per_day": [{"specialty": "urology", "maximum": 1.5}],
        "rooms_per_day": [{"day": 5, "maximum": 1}],
        "max_delay_days": [{"specialty": "Cardiac", "maximum": 1.5}],
    }
    assert set(limits) == {field.name for field in fields(Limits)}
    assert Api().call("POST", "runs/", {"limits": limits}).status_code == 202
    assert stored.limits_from_json(Run.objects.get().limits) == Limits(
        pinned_blocks=(PinnedBlock("OR 1", 2, "Cardiac"),),
        places=(PlaceLimit("General", (4,), 0, 0),),
        daily_icu_total={0: 3},
        rooms={"Urology": ("OR 2", "OR 3")},
        max_moved_blocks=2,
        max_blocks_per_day={"Urology": 1.5},
        rooms_per_day={5: 1},
        max_delay_days={"Cardiac": 1.5},
    )


def test_a_run_books_as_the_hospital_does_unless_it_is_told_otherwise(history):
    def options(body):
        Api().call("POST", "runs/", body)
        return stored.options_from_json(Run.objects.first().options)

    Setup.objects.update(pool_days=None)
    assert options({}) == Options(release="off")
    given = {"release": "pool", "notice": 3, "max_delay_days": 2, "max_short_notice": 0.1}
    given |= {"max_list_change": 0.4, "short_notice_chance": 0.3, "policies": ["standby"]}
    assert options(given) == Options(**given, add_standby=False)


def test_a_run_needs_data():
    assert problem(Api().call("POST", "runs/")) == (409, "nothing_to_plan")


def test_a_run_needs_no_body_and_can_be_cancelled(history):
    api = Api("plan")
    started = api.call("POST", "runs/")
    assert (started.status_code, started.json()["status"]) == (202, "queued")
    assert api.call("POST", started["Location"] + "cancel/").json()["status"] == "cancelled"
    assert [run["status"] for run in api.rows("runs/")] == ["cancelled"]
    body = {"run": started.json()["id"], "starts_on": monday(1)}
    assert problem(api.call("POST", "plans/", body)) == (409, "no_such_plan")


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"weeks": 1}, "weeks"),
        ({"policies": ["magic"]}, "policies.0"),
        ({"limits": {"places": [{"specialty": "X", "days": [0]}]}}, "limits.places.0.specialty"),
        ({"limits": {"places": [{"specialty": "Cardiac", "days": [20], "maximum": 0}]}}, "limits"),
    ],
)
def test_a_bad_run_names_its_field(history, body, field):
    assert problem(Api().call("POST", "runs/", body)) == (400, "invalid", field)
    assert not Run.objects.exists()


@pytest.mark.django_db(transaction=True)
def test_a_run_obeys_its_limits_and_its_plan_can_be_published(worker, history):
    api = Api()
    limits = {"places": [{"specialty": "General", "days": [0], "maximum": 0}]}
    location = api.call("POST", "runs/", QUICK | {"limits": limits})["Location"]
    wait_until(lambda: api.get(location).json()["status"] not in ("queued", "running"))
    run = api.get(location).json()
    assert run["status"] == "done", run["error"]
    assert run["result"]["history"]["used"] == len(history)
    policy = run["result"]["policies"]["block-types"]
    assert policy["icu_places"]["General"][0] == 0

    body = {"run": run["id"], "policy": "block-types", "starts_on": monday(1)}
    plan = api.get(api.call("POST", "plans/", body)["Location"]).json()
    assert plan["quotas"] == policy["icu_places"]
    assert {block["icu"] for block in plan["blocks"]} == {True, False}


def test_agreed_quotas_are_published_once_and_can_be_returned_to(specialties):
    api = Api()
    body = {"quotas": {"Cardiac": WEEK}, "starts_on": monday(), "based_on": 0, "note": "First"}
    assert api.call("POST", "plans/", body).status_code == 201
    assert problem(api.call("POST", "plans/", body)) == (412, "stale")
    api.call("POST", "plans/", {"quotas": {"General": WEEK}, "starts_on": monday(1)})
    again = api.call("POST", "plans/", {"version": 1, "starts_on": monday(2)}).json()
    assert again["quotas"] == api.get("plans/in-force/").json()["quotas"]
    assert again["quotas"]["Cardiac"] == WEEK
    versions = [(plan["version"], plan["status"]) for plan in api.rows("plans/")]
    assert versions == [(3, "upcoming"), (2, "upcoming"), (1, "in_force")]


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({}, "run"),
        ({"version": 9}, "version"),
        ({"run": 9}, "run"),
        ({"quotas": {"Cardiac": [1]}}, "quotas"),
        ({"quotas": {"Magic": WEEK}}, "quotas"),
        ({"quotas": {"Cardiac": WEEK}, "starts_on": "2100-01-05"}, "starts_on"),
    ],
)
def test_a_bad_plan_names_its_field(specialties, body, field):
    response = Api().call("POST", "plans/", {"starts_on": monday(1)} | body)
    assert problem(response) == (400, "invalid", field)


def test_a_table_with_too_few_places_scores_no_gain(history):
    def scored(cardiac):
        table = {"Cardiac": [cardiac] * 5 + [0, 0], "General": WEEK}
        return Api("plan").call("POST", "scores/", {"quotas": table}).json()

    enough, too_few = scored(2), scored(1)
    assert (enough["too_few_places"], too_few["too_few_places"]) == ([], ["Cardiac"])
    assert enough["peak_beds_change"] < 0
    assert too_few["peak_beds_change"] is None


def test_a_long_list_of_limits_looks_up_each_kind_of_name_once(
    specialties, django_assert_max_num_queries
):
    pin = {"room": "Nowhere", "day": 0, "specialty": "Cardiac"}
    allowed = {"specialty": "Cardiac", "rooms": ["Nowhere"] * 5}
    api, limits = Api(), {"pinned_blocks": [pin] * 50, "rooms": [allowed] * 50}
    with django_assert_max_num_queries(12):
        response = api.call("POST", "runs/", {"limits": limits})
    assert problem(response)[:3] == (400, "invalid", "limits.pinned_blocks.0.room")


def test_more_than_a_thousand_limits_of_a_kind_are_refused():
    totals = [{"day": 0, "maximum": 9}] * 1001
    response = Api().call("POST", "runs/", {"limits": {"daily_icu_total": totals}})
    assert problem(response) == (400, "invalid", "limits.daily_icu_total")


def test_a_run_tells_the_number_that_the_pages_give_it(history):
    assert [Api().call("POST", "runs/").json()["number"] for _ in range(2)] == [1, 2]
