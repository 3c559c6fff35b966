"""Files, pages and the API agree on which spellings are one name."""

from datetime import timedelta

import pytest

from mss_app.accounts.actors import SYSTEM
from mss_app.hospital import clock
from mss_app.hospital.changes import rename
from mss_app.hospital.models import Specialty
from mss_app.hospital.names import ensure_specialties, find_specialty
from mss_app.hospital.specialties import save_specialty, specialty_values
from mss_app.reading.spelling import spellings
from mss_app.refusals import Refusal
from tests.support.api import Api
from tests.support.hospital import make_plan

UMLAUT, PLAIN = "Gefäßchirurgie", "Gefaesschirurgie"


@pytest.fixture
def both(db):
    """As release 1.0.0 could store them."""
    ensure_specialties([UMLAUT, "Other"])
    Specialty.objects.filter(name="Other").update(name=PLAIN)


def test_a_booking_takes_the_spelling_that_an_import_takes(db):
    make_plan({UMLAUT: [1] * 7})
    assert ensure_specialties([PLAIN])[PLAIN].name == UMLAUT
    booked = Api().book("1", PLAIN, clock.today() + timedelta(days=30))
    assert (booked.status_code, booked.json()["specialty"]) == (201, UMLAUT)


def test_no_second_specialty_can_take_such_a_spelling(db):
    other = ensure_specialties([UMLAUT, "Other"])["Other"]
    with pytest.raises(Refusal, match="exists already"):
        rename(other, PLAIN)


@pytest.mark.parametrize("name", [UMLAUT, PLAIN])
def test_stored_names_that_now_collide_stay_apart(both, name):
    specialty = find_specialty(name.upper())
    assert specialty.name == name
    assert spellings({name.upper(): 1}, known=[UMLAUT, PLAIN]) == {name.upper(): name}
    save_specialty(specialty, specialty_values(specialty) | {"code": "GCH"}, by=SYSTEM)
    assert find_specialty("gch").name == name
