import pytest

from mss_app.accounts.models import AuditEntry
from mss_app.history.planning_settings import load_settings
from mss_app.hospital.models import Setup
from simulation.settings import Weights
from tests.support.forms import edit, errors, submit

URL = "/hospital/"


def test_the_settings_are_stored_and_reach_the_computation(as_manager):
    values = {"name": "St Mary", "time_zone": "Asia/Seoul", "pool_days": "", "nurse_weight": "1.5"}
    edit(as_manager, URL, country="DE", holiday_region="DE-BY", week_one="2026-01-05", **values)
    setup = Setup.load()
    assert (setup.name, setup.time_zone, setup.pool_days) == ("St Mary", "Asia/Seoul", None)
    assert "Epiphany" in as_manager.get(URL).text
    assert load_settings().weights == Weights(nurses=1.5)
    assert str(load_settings().week_one) == "2026-01-05"


@pytest.mark.parametrize("language", ["en-gb", "de"])
def test_saving_an_untouched_form_changes_nothing(as_manager, language):
    as_manager.defaults["HTTP_ACCEPT_LANGUAGE"] = language
    assert edit(as_manager, URL).status_code == 302
    assert not AuditEntry.objects.exists()


def test_a_region_of_the_country_chosen_before_gives_the_whole_new_country(as_manager):
    edit(as_manager, URL, country="AT", holiday_region="DE-BY")
    assert Setup.load().holiday_region == "AT"


def test_an_impossible_value_is_refused_at_its_field(as_manager):
    page = as_manager.get(URL)
    for values in (
        {"time_zone": "Mars/Olympus"},
        {"country": "XX"},
        {"pool_days": "21"},
        {"week_one": "2026-01-06"},
        {"week_one": "9999-12-27"},
        {"nurse_weight": "nan"},
        {"icu_block_weight": "-1"},
        {"nurse_weight": "0", "physician_weight": "0"},
        {"name": "bell\a"},
    ):
        assert list(errors(submit(as_manager, page, **values))) == list(values)[:1]
    assert not AuditEntry.objects.exists()


def test_two_people_may_change_different_settings_but_not_the_same(as_manager):
    first, second, third = (as_manager.get(URL) for _page in range(3))
    submit(as_manager, first, name="North")
    submit(as_manager, second, pool_days="3")
    refused = submit(as_manager, third, name="South")
    assert refused.context["form"].theirs == [("Name of the hospital", "North")]
    assert (Setup.load().name, Setup.load().pool_days) == ("North", 3)
    submit(as_manager, refused)
    assert (Setup.load().name, Setup.load().pool_days) == ("South", 3)
