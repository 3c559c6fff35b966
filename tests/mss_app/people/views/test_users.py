from mss_app.accounts.audit_log import Change, changes_of
from mss_app.accounts.models import AuditEntry, User
from mss_app.hospital.models import Specialty
from tests.support.forms import edit, errors, submit
from tests.support.hospital import PASSWORD, client_of, make_user

URL = "/accounts/users/"
NEW = {"password": "another long one", "repeated": "another long one"}


def test_a_coordinator_is_added_and_the_log_holds_no_password(as_manager, specialties):
    cardiac = specialties["Cardiac"]
    edit(
        as_manager, f"{URL}new/", username="kim", role="coordinator", specialties=cardiac.pk, **NEW
    )
    kim = User.objects.get(username="kim")
    assert kim.check_password(NEW["password"])
    assert list(kim.specialties.all()) == [cardiac]
    logged = str(list(AuditEntry.objects.values()))
    assert "kim" in logged
    assert NEW["password"] not in logged
    assert kim.password not in logged


def test_a_weak_password_is_refused_and_the_other_entries_stay(as_manager):
    weak = {"password": "password1", "repeated": "password1"}
    refused = edit(as_manager, f"{URL}new/", username="kim", role="icu", **weak)
    assert "too common" in errors(refused)["password"]
    submit(as_manager, refused, **NEW)
    assert User.objects.get(username="kim").role == "icu"


def test_another_role_takes_the_specialties_away(as_manager, coordinator):
    edit(as_manager, f"{URL}{coordinator.pk}/", role="viewer")
    assert changes_of(AuditEntry.objects.first()) == [
        Change("Role", "Coordinator", "Viewer"),
        Change("Specialties", "Cardiac", "(empty)"),
    ]


def test_a_coordinator_keeps_a_retired_specialty_through_other_changes(as_manager, coordinator):
    Specialty.objects.update(retired=True)
    edit(as_manager, f"{URL}{coordinator.pk}/", email="kim@example.org")
    assert [change.label for change in changes_of(AuditEntry.objects.first())] == ["E-mail address"]


def test_the_last_manager_stays_until_there_is_another(as_manager, manager):
    for change in ({"role": "viewer"}, {"is_active": ""}):
        assert (
            "last OT manager"
            in errors(edit(as_manager, f"{URL}{manager.pk}/", **change))["__all__"]
        )
    make_user("second", "manager")
    assert edit(as_manager, f"{URL}{manager.pk}/", role="viewer").url == "/"


def test_deactivating_and_resetting_end_the_sessions_of_others_only(
    as_manager, manager, viewer, icu_lead
):
    others = [client_of(viewer), client_of(icu_lead)]
    edit(as_manager, f"{URL}{viewer.pk}/", is_active="")
    for user in (icu_lead, manager):
        edit(as_manager, f"{URL}{user.pk}/password/", **NEW)
    statuses = [each.get("/accounts/profile/").status_code for each in (*others, as_manager)]
    assert statuses == [302, 302, 200]


def test_users_change_their_own_password_only_with_the_current_one(viewer):
    client, url = client_of(viewer), "/accounts/profile/password/"
    assert list(errors(edit(client, url, current="wrong", **NEW))) == ["current"]
    edit(client, url, current=PASSWORD, **NEW)
    assert User.objects.get().check_password(NEW["password"])
    assert client.get(url).status_code == 200


def test_the_profile_sets_the_language_but_not_the_role(viewer):
    client = client_of(viewer)
    edit(client, "/accounts/profile/", language="de", role="manager")
    assert '<html lang="de">' in client.get("/accounts/profile/").text
    assert User.objects.get().role == "viewer"
