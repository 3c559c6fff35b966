"""The feed together with mapping, the ICU lead's entries, health and forgetting."""

from datetime import UTC, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from mss_app.accounts.actors import SYSTEM
from mss_app.census.actions.by_hand import end_stay, enter_stay
from mss_app.census.models import Stay
from mss_app.census.reports import Report
from mss_app.census.state import state_of
from mss_app.feeds.forgetting import forget_movements
from mss_app.feeds.mapping import map_by_names, map_codes
from mss_app.feeds.models import Code, Feed, Movement
from mss_app.hospital.models import Unit
from mss_app.jobs.worker import run_pending
from mss_app.operations.retention import remove_old_case_numbers
from tests.support.hl7 import adt, hour
from tests.support.hospital import client_of


@pytest.fixture
def go_to(monkeypatch):
    return lambda hours: monkeypatch.setattr(
        timezone, "now", lambda: hour(hours).replace(tzinfo=UTC)
    )


def choose(text, choice):
    map_codes({Code.objects.get(code=text).pk: choice}, by=SYSTEM)
    run_pending()


def test_mapping_a_ward_later_corrects_the_census_and_the_next_message(icu, send, stays):
    send(adt("A01", "IT1", 1), adt("A02", "IT2", 5), adt("A02", "W", 9))
    assert (stays(), state_of(icu).known) == ([], False)
    choose("IT1", f"icu:{icu.pk}")
    choose("IT2", f"icu:{icu.pk}")
    send(adt("A01", "IT2", 20, case="C2"))
    assert stays() == [("C1", 1, 9), ("C2", 20, None)]
    assert (state_of(icu).occupied, state_of(icu).stale) == (1, False)
    choose("IT2", "no_icu")
    assert stays() == [("C1", 1, 5)]


def test_an_icu_that_is_added_later_finds_the_code_of_its_name(send, stays):
    send(adt("A01", "CARDIAC ICU", 1))
    Unit.objects.create(name="Cardiac ICU", is_icu=True)
    map_by_names()
    run_pending()
    assert stays() == [("C1", 1, None)]


def test_codes_give_the_specialty_and_the_kind_of_admission(specialties, send):
    send(
        adt("A01", "W", 0, case="1", pv1_4="R", pv1_10="Cardiac"),
        adt("A02", "ICU", 1, case="1", pv1_10="ANAES"),
        adt("A01", "ICU", 2, case="2", pv1_4="E", pv1_10="Cardiac"),
        adt("A01", "ICU", 3, case="3", pv1_4="E", pv1_10="MED"),
    )
    choose("MED", "medical")
    assert list(
        Stay.objects.order_by("case_id").values_list("admission_type", "specialty__name")
    ) == [
        ("elective surgery", "Cardiac"),
        ("emergency surgery", "Cardiac"),
        ("medical", None),
    ]


def test_the_feed_ends_the_stay_of_somebody_who_was_already_there(icu, send, stays):
    enter_stay(Report(icu.pk, hour(-50), case_id="C1"), by=SYSTEM)
    send(adt("A02", "W", 5, pv1_6="ICU"))
    assert stays() == [("C1", -50, 5)]
    send(adt("A12", "ICU", 5, recorded=6))
    assert stays() == [("C1", -50, None)]


def test_a_change_of_beds_does_not_start_such_a_stay_anew(icu, send, stays):
    enter_stay(Report(icu.pk, hour(-50), case_id="C1"), by=SYSTEM)
    send(adt("A02", "ICU", 5, pv1_6="ICU"), adt("A03", "ICU", 30))
    assert stays() == [("C1", -50, 30)]


def test_a_stay_that_the_icu_lead_ended_is_not_reopened_by_old_news(send, stays):
    send(adt("A01", "ICU", 1))
    end_stay(Stay.objects.get(), hour(30), by=SYSTEM)
    send(adt("A01", "ICU", 1), adt("A08", "ICU", recorded=40))
    assert stays() == [("C1", 1, 30)]


def test_a_silent_feed_makes_the_census_stale_and_shows(icu, send, go_to, settings, manager):
    go_to(1)
    send(adt("A01", "ICU", 1))
    Feed.objects.update(listening_until=timezone.now() + timedelta(days=9))

    def seen():
        as_manager = client_of(manager)
        page = as_manager.get(reverse("feeds:status")).text
        return state_of(icu).stale, "is silent" in page, "silent" in as_manager.get("/healthz").text

    assert seen() == (False, False, False)
    go_to(1.1 + settings.HL7_SILENT_MINUTES / 60)
    assert seen() == (True, True, True)
    send(adt("A31"))
    assert seen() == (False, False, False)


def test_only_those_who_never_concerned_us_are_forgotten_after_30_days(send, go_to):
    go_to(10)
    for case, ward in {"ward": "W", "icu": "ICU"}.items():
        send(adt("A01", ward, 1, case=case), adt("A03", ward, 10, case=case))
    send(adt("A01", "W", 1, case="still in"))
    kept = []
    for days in (29, 31, 181):
        go_to(10 + 24 * days)
        send(adt("A08", "W", recorded=24 * days, case="ward")) if days < 30 else None
        forget_movements()
        kept.append(set(Movement.objects.values_list("case_id", flat=True)))
    assert kept == [{"ward", "icu", "still in"}, {"icu", "still in"}, {"icu"}]


def test_the_page_lists_errors_and_codes_as_text(receiver, send, viewer):
    send(adt("A01", "<b>IT1", 1), b"noise")
    receiver.store_counts()
    page = client_of(viewer).get(reverse("feeds:status")).text
    assert "<code>&lt;b&gt;IT1</code>" in page
    assert "Not an HL7 message" in page
    assert "C1" not in page.replace("PV1", "").partition("<main")[2].partition("csrf")[0]


def test_a_stale_page_undoes_no_other_mapping(icu, send, as_manager):
    send(adt("A01", "IT1", 1), adt("A02", "W", 2))
    first, second = (Code.objects.get(code=text).pk for text in ("IT1", "W"))
    choose("IT1", f"icu:{icu.pk}")
    form = {f"{name}-{pk}": "" for name in ("code", "shown") for pk in (first, second)}
    as_manager.post(reverse("feeds:save_codes"), form | {f"code-{second}": "no_icu"})
    assert dict(Code.objects.values_list("code", "meaning")) == {"IT1": "icu", "W": "no_icu"}


def test_a_patient_keeps_the_bed_while_in_theatre(send, stays):
    send(adt("A01", "ICU", 1), adt("A02", "OT", 30))
    assert stays() == [("C1", 1, 30)]
    choose("OT", "nothing")
    assert stays() == [("C1", 1, None)]
    send(adt("A02", "ICU", 34), adt("A02", "OT", 50), adt("A02", "W", 53))
    assert stays() == [("C1", 1, 53)]


def test_a_stay_entered_by_hand_follows_a_renumbering(icu, send, stays):
    enter_stay(Report(icu.pk, hour(-50), case_id="C1"), by=SYSTEM)
    send(adt("A50", case="C2", recorded=2, more=["MRG|||||C1"]), adt("A03", "ICU", 5, case="C2"))
    assert stays() == [("C2", -50, 5)]


def test_a_stay_longer_than_the_retention_is_ended_and_counts_once(send, stays, go_to, settings):
    settings.RETENTION_DAYS = 2
    send(adt("A01", "ICU", 1), adt("A02", "ICU", 90))
    go_to(100)
    remove_old_case_numbers()
    send(adt("A03", "ICU", 100))
    assert stays() == [("C1", 1, 100)]
    remove_old_case_numbers()
    send(adt("A08", "ICU", recorded=101))
    assert stays() == [("", 1, 100)]
    go_to(200)
    remove_old_case_numbers()
    assert not Movement.objects.exists()
