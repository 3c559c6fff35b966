from datetime import date

from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.models import Token
from mss_app.people.tokens import authenticate, create_token
from tests.support.forms import edit, errors

URL = "/accounts/tokens/"


def test_a_token_is_shown_once_and_works_until_it_is_revoked(as_manager, specialties):
    choices = {"scopes": ["book"], "specialty": specialties["Cardiac"].pk, "may_exceed_quota": "on"}
    shown = edit(as_manager, f"{URL}new/", name="HIS", expires_on="2999-01-01", **choices)
    secret = shown.context["secret"]
    assert secret in shown.text
    assert "no-store" in shown["Cache-Control"]
    assert "Never" in as_manager.get(URL).text

    token = authenticate(secret)
    assert (token.scopes, token.specialty.name, token.may_exceed_quota) == (
        ["book"],
        "Cardiac",
        True,
    )
    assert "Never" not in as_manager.get(URL).text
    assert secret not in as_manager.get(URL).text + as_manager.get("/accounts/audit/").text

    assert "Revoked" in as_manager.post(f"{URL}{token.pk}/revoke/", follow=True).text
    assert authenticate(secret) is None


def test_a_token_that_could_not_work_is_refused_at_its_field(as_manager):
    for values in ({"scopes": []}, {"expires_on": "2020-01-01"}, {"may_exceed_quota": "on"}):
        assert list(errors(edit(as_manager, f"{URL}new/", name="HIS", **values))) == list(values)
    assert not Token.objects.exists()


def test_an_expired_token_is_marked(as_manager):
    create_token("HIS", ["read"], by=SYSTEM)
    assert "Expired" not in as_manager.get(URL).text
    Token.objects.update(expires_on=date(2020, 1, 1))
    assert "Expired" in as_manager.get(URL).text
