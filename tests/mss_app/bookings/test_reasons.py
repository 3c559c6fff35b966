import pytest

from mss_app.bookings.actions.reasons import reason_in


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("No ICU bed", "no_icu_bed"),
        ("no_icu_bed", "no_icu_bed"),
        ("No bed in critical care", "no_icu_bed"),
        ("Kein Intensivbett", "no_icu_bed"),
        ("ITS voll", "no_icu_bed"),
        ("ICU bed no longer needed", "icu_not_needed"),
        ("No ward bed", "other"),
        ("Theatre overran", "no_theatre"),
        ("Patient not fit for surgery", "medical"),
        ("Patientenwunsch", "patient"),
        ("", "other"),
    ],
)
def test_a_files_wording_is_sorted_into_a_reason(text, reason):
    assert reason_in(text) == reason
