import pytest
from django.utils import timezone

from mss_app.accounts.actors import SYSTEM
from mss_app.bookings.calendar.matching import unmatched
from mss_app.bookings.models import Offer, Transfer
from mss_app.hospital.clock import today
from mss_app.monitoring.drift import direction, drifts
from mss_app.monitoring.figures import figures, usual_period
from mss_app.monitoring.period import Period
from mss_app.monitoring.stays import Stay
from mss_app.monitoring.use import Use
from mss_app.plans.proposals import proposal_of_table
from mss_app.plans.publishing import publish
from tests.support.api import Api
from tests.support.hospital import make_plan
from tests.support.plans import WEEK, monday, publish_standby


def last_week():
    return Period.weeks_before(monday(), 1)


def test_a_week_is_counted_as_on_paper(records, published, specialties):
    records.booking("1", -7, status="performed")
    records.case("1", -7, nights=4)
    records.booking("2", -7)
    records.booking("3", -7, source="over_quota")
    records.booking("4", -6, status="cancelled", cancel_reason="no_icu_bed")
    records.case("never booked", -5, nights=1)
    records.case("an emergency", -5, emergency=True)
    records.case("no ICU", -5, nights=0)
    Transfer.objects.create(day=records.day(-3), giver=specialties["Cardiac"])
    found = figures(last_week())
    cardiac = found.specialties[0]
    assert cardiac.use == Use(
        quota=8, released=1, booked=3, performed=1, over_quota=1, unused=5, never_booked=1
    )
    assert cardiac.stay == Stay(patients=2, mean_nights=2.5)
    assert (found.total.quota, found.total.unused, found.cancellations.no_icu_bed) == (11, 8, 1)

    row = Api("read").rows(f"monitoring/?from={records.day(-7)}&to={records.day(-1)}")[0]
    assert (row["never_booked"], row["cancelled_bookings"]) == (1, {"no_icu_bed": 1})


def test_the_columns_add_up_however_a_booking_came_by_its_place(records, published, specialties):
    for offset in (-7, 7):
        for number, source in enumerate(["quota"] * 4 + ["pool", "standby", "opened"]):
            records.booking(f"{offset}/{number}", offset, source=source)
        records.booking(f"{offset} over, but now within", offset + 1, source="over_quota")
        records.booking(f"{offset} on a day without places", offset + 5, status="performed")
        giver, receiver = specialties["Cardiac"], specialties["General"]
        Transfer.objects.create(day=records.day(offset + 2), giver=giver, receiver=receiver)
    found = figures(Period(monday(-1), records.day(13)))
    for use in (*(each.use for each in found.specialties), *found.weeks.values()):
        assert use.places == use.booked + use.unused + use.still_open
    assert (found.total.on_standby, found.total.on_opened, found.total.over_quota) == (2, 2, 6)


def test_a_first_plan_from_this_monday_leaves_the_days_that_are_over_alone(specialties, set_clock):
    set_clock(3, 9)
    publish(proposal_of_table({"Cardiac": [9] * 7}), monday(), by=SYSTEM)
    total = figures(usual_period(today())).total
    assert (total.unused, total.quota) == (0, 9 * 28)


def test_requests_cancellations_and_offers_are_held_against_the_plan(records, as_manager):
    daily = {"operations_per_year": 10 * 365.25 / 7, "cancelled": 0.03, "short_notice": 0.2}
    publish_standby(daily=daily, starts_on=monday(-4))
    for number in range(40):
        records.booking(f"{number}", -28 + number % 28, source="quota" if number % 4 else "standby")
    for number in range(10):
        records.booking(f"X{number}", -7, status="cancelled", cancel_reason="no_icu_bed")
    for status in ["accepted"] * 5 + ["declined"] * 15 + ["expired"] * 5 + ["withdrawn"] * 9:
        Offer.objects.create(
            specialty=records.specialties["Cardiac"],
            day=records.day(-7),
            kind="standby",
            status=status,
            deadline=timezone.now(),
        )
    rows = Api("read").rows(f"monitoring/plan/?from={monday(-9)}&to={records.day(-1)}")
    assert [tuple(row.values()) for row in rows] == [
        ("requests_per_week", pytest.approx(10), 10, "as_planned"),
        ("cancelled", 0.03, 0.2, "higher"),
        ("short_notice", 0.2, 0.2, "as_planned"),
        ("offers_accepted", 0.5, 0.2, "lower"),
    ]
    assert "The plan expected 3%." in as_manager.get("/?figures=now").text


def test_more_patients_than_guaranteed_places_are_no_drift_under_a_standby_plan():
    spans = [Use(quota=20, booked=25)] * 3
    assert direction(spans, 75, standby=True) is None
    assert direction(spans, 60, standby=True) == direction(spans, 75) == "more"


def test_a_place_is_not_unused_before_its_day_is_over(published):
    assert figures(Period(monday(1), monday(2))).total.unused == 0


def test_stays_are_held_against_the_plan_at_the_end_of_the_period(records, specialties):
    assumed = {"icu_patients_per_week": 5, "mean_icu_nights": 2.0}
    make_plan({"Cardiac": WEEK}, assumptions={str(specialties["Cardiac"].pk): assumed})
    records.case("1", -7, nights=3)
    records.case("still here", -6, nights=None)
    assert figures(last_week()).specialties[0].stay.change == 0.5


@pytest.mark.parametrize(
    ("case", "booking", "left_over"),
    [
        (("1", -7), ("1", -7), 0),
        (("1", -7), ("1", -10), 0),
        (("1", -7), ("2", -7), 1),
        (("", -7), ("2", -7), 0),
        (("", -7), ("", -7), 0),
        (("", -7), ("", -6), 1),
    ],
)
def test_cases_meet_bookings_by_number_or_else_by_day(records, case, booking, left_over):
    records.case(*case)
    records.booking(*booking)
    found = unmatched(*last_week().ends)
    assert found.patients.total() == found.bookings.total() == left_over


def test_a_provisional_reference_stands_for_a_patient_of_its_day(records):
    records.case("1", -7)
    records.case("2", -7)
    records.booking("list 4", -7, provisional=True)
    assert unmatched(*last_week().ends).patients.total() == 1


def test_a_cancellation_in_both_sources_counts_once(records, published):
    records.booking("1", -7, status="cancelled", cancel_reason="no_icu_bed")
    records.cancelled_case(-7, "Kein Intensivbett")
    records.cancelled_case(-6, "No ICU bed")
    records.cancelled_case(-6, "Patient unwell")
    counts = figures(last_week()).cancellations
    assert (counts.total, counts.no_icu_bed) == (3, 2)


@pytest.mark.parametrize(
    ("patients", "assumed", "expected"),
    [
        ([24, 23, 25], None, "more"),
        ([40, 19, 21], None, None),
        ([21, 21, 21], None, None),
        ([8, 9, 10], None, "less"),
        ([8, 9, 10], 54, "less"),
        ([8, 9, 10], 30, None),
        ([3, 3, 3], 13, None),
        ([0, 0, 18], None, None),
    ],
)
def test_only_a_lasting_and_unplanned_difference_is_a_drift(patients, assumed, expected):
    assert direction([Use(quota=20, booked=each) for each in patients], assumed) == expected


def test_a_drift_needs_eight_weeks_under_the_present_plan(records):
    make_plan({"Cardiac": WEEK}, starts_on=monday(-8))
    for week in range(-8, 0):
        records.case(f"{week}", 7 * week, specialty="Urology")
    found = [(each.specialty.name, each.direction, each.patients, each.quota) for each in drifts()]
    assert found == [("Cardiac", "less", 0, 40), ("Urology", "more", 8, 0)]
    make_plan({"Cardiac": WEEK}, starts_on=monday(-7))
    assert drifts() == []
