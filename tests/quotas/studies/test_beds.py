from types import SimpleNamespace

import pytest

from quotas import Options
from quotas.studies.worth import BedCurve
from simulation import InputError
from simulation.settings import ICU_STAFFING, HospitalSettings, Unit


def beds(count):
    return [HospitalSettings(units=(Unit("ICU", True, ICU_STAFFING, count),))]


def worth(plan, **curves):
    """For ICUs whose cancellations a year are given with one bed fewer, as today, and with more."""

    def daily(by_icu):
        icus = {name: {"cancelled_per_year": count} for name, count in by_icu.items()}
        return {"icus": icus, "cancelled_per_year": sum(by_icu.values()), "endless": []}

    hospital = SimpleNamespace(icus=[Unit(name, True, ICU_STAFFING, 10) for name in curves])
    known = {
        extra: {name: own[extra + 1] for name, own in curves.items()} for extra in range(-1, 4)
    }
    return BedCurve(hospital, Options(), daily(known[0]), known).worth(daily(plan))


@pytest.mark.parametrize(
    ("cancelled", "expected"), [(60, 1), (80, 0.5), (36, 1.8), (0, 3), (100, None), (120, None)]
)
def test_the_worth_is_read_off_todays_curve(cancelled, expected):
    assert worth({"A": cancelled}, A=[150, 100, 60, 30, 0]) == pytest.approx(expected)


def test_an_icu_that_loses_takes_from_the_worth():
    curve = [150, 100, 60, 30, 0]
    assert worth({"A": 30, "B": 125}, A=curve, B=curve) == pytest.approx(2 - 0.5)


def test_more_beds_cancel_fewer_and_todays_point_is_the_comparisons(study):
    result = study("beds", [2, 5], settings=beds(3), weeks=2000, max_delay_days=30).run()
    assert [point["beds"] for point in result["points"]] == [2, 3, 5]
    today = [point["policies"]["current"]["cancelled"] for point in result["points"]]
    assert today[0] > today[1] == result["baseline"]["daily"]["cancelled"] > today[2] == 0
    assert list(result["points"][0]["policies"]) == ["current", "quotas"]


@pytest.mark.parametrize(
    ("values", "settings", "cause"),
    [(None, (), "needs the number of ICU beds"), ([1], beds(4), "leaves none")],
)
def test_it_needs_beds_beyond_the_reserve(study, values, settings, cause):
    with pytest.raises(InputError, match=cause):
        study("beds", values, settings=settings).run()
