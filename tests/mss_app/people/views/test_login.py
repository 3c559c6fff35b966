from django.test import Client

from mss_app.accounts.models import User
from mss_app.people.first_manager import setup_path
from tests.support.forms import edit, errors
from tests.support.hospital import PASSWORD

URL = "/accounts/login/"


def attempt(username, password):
    return Client().post(URL, {"username": username, "password": password}).status_code


def test_the_user_name_may_be_typed_in_any_letter_case(viewer):
    assert attempt("Viewer", PASSWORD) == 302


def test_a_lock_out_hits_one_name_and_ends_with_a_new_password(as_manager, viewer, settings):
    for number in range(settings.AXES_FAILURE_LIMIT):
        attempt(("viewer", "VIEWER")[number % 2], "wrong")
    assert attempt("viewer", PASSWORD) == 429
    assert attempt("manager", PASSWORD) == 302
    new = "another long one"
    edit(as_manager, f"/accounts/users/{viewer.pk}/password/", password=new, repeated=new)
    assert attempt("viewer", new) == 302


def test_the_first_managers_link_works_once(client, db):
    link = setup_path()
    assert client.get(link[:-2] + "x/").status_code == 404
    refused = edit(client, link, username="first", password=PASSWORD, repeated="another")
    assert list(errors(refused)) == ["repeated"]
    edit(client, link, username="first", password=PASSWORD, repeated=PASSWORD)
    assert client.get("/accounts/users/").status_code == 200
    again = {"username": "second", "password": PASSWORD, "repeated": PASSWORD}
    assert Client().post(link, again).status_code == 404
    assert User.objects.count() == 1
