import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from mss_app.hospital.models import Specialty
from mss_app.plans.models import Draft, PublishedPlan
from tests.support.plans import WEEK, press_publish, quotas_of, saved_quotas, typed, url, words

TABLE = b"Fach;Mo;Di;Mi;Do;Fr\nHerz;1;1;1;1;1\n"


def upload(client, content=TABLE, **fields):
    file = SimpleUploadedFile("quotas.csv", content)
    return client.post(url("agreed"), {"way": "upload", "file": file, **fields})


def test_quotas_are_typed_in_and_published_in_an_empty_installation(as_manager):
    as_manager.post(url("agreed"), {"weeks": 2, "specialties": "Heart\n\n Brain \nheart"})
    draft = Draft.objects.get()
    assert "you can publish without them" in words(as_manager.get(url("draft", draft.pk)))
    table = {"Brain": WEEK + [0] * 7, "Heart": WEEK * 2}
    form = typed(draft, table, action="publish")
    press_publish(as_manager, as_manager.post(url("draft", draft.pk), form).url)
    assert quotas_of(PublishedPlan.objects.get()) == table


def test_the_table_to_fill_in_starts_from_the_latest_version(published, as_manager):
    as_manager.post(url("agreed"), {"weeks": 2})
    assert saved_quotas(Draft.objects.get())["General"] == [1, 0, 1, 0, 1, 0, 0] * 2


def test_a_table_needs_a_specialty(as_manager):
    assert "Name at least one specialty." in words(as_manager.post(url("agreed"), {"weeks": 1}))


def test_an_upload_adds_unknown_specialties_only_when_asked(as_manager):
    assert "not known yet: “Herz”" in words(upload(as_manager))
    assert not Specialty.objects.exists()
    upload(as_manager, add_specialties="on")
    assert saved_quotas(Draft.objects.get()) == {"Herz": WEEK}


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (TABLE + b"Hirn;1;many;1;1;1\n", "“many” is not a number"),
        (b"\x00\x01\x02", "quotas.csv"),
        (b"x" * (5 * 2**20 + 1), "more than 5 MB"),
    ],
    ids=["word", "binary", "huge"],
)
def test_a_file_that_cannot_be_read_stores_nothing(as_manager, content, says):
    assert says in words(upload(as_manager, content, add_specialties="on"))
    assert (Draft.objects.count(), Specialty.objects.count()) == (0, 0)
