from typing import Any, cast

from rest_framework import serializers

from mss_app.api.fields import Day, Shape, SpecialtyName, StrictShape
from mss_app.bookings.actions.checks import MAX_OPERATIONS, MOST_NIGHTS
from mss_app.bookings.calendar import queries
from mss_app.bookings.models import Details
from mss_app.bookings.refusals import NoPlan
from mss_app.hospital.models import Specialty


class PlannedSpecialty(SpecialtyName):
    """On a new installation every name is unknown, but what is missing there is the plan."""

    def run_validation(self, data: Any = serializers.empty) -> Any:
        # Nearly every call spells the name as it is stored, which spares reading all of them.
        if (
            isinstance(data, str)
            and data.isprintable()
            and (exact := queries.specialty_named(data))
        ):
            return exact[0]
        try:
            return super().run_validation(data)
        except serializers.ValidationError:
            if data is serializers.empty or Specialty.objects.exists():
                raise
            raise NoPlan from None


def operation_number() -> serializers.IntegerField:
    return serializers.IntegerField(
        default=1,
        min_value=1,
        max_value=MAX_OPERATIONS,
        help_text="2 for a second operation in the same case, which is its own booking.",
    )


class DetailsRequest(StrictShape):
    """Each is optional, and stays as it is when left out."""

    latest_date = Day(required=False, allow_null=True, help_text="Makes it time-critical.")
    expected_nights = serializers.IntegerField(
        required=False, allow_null=True, min_value=0, max_value=MOST_NIGHTS, help_text="In the ICU."
    )
    short_notice = serializers.BooleanField(
        required=False, help_text="The patient can come sooner, and may be offered a standby place."
    )


class DetailsShown(Shape):
    time_critical = serializers.BooleanField()
    latest_date = serializers.DateField(allow_null=True)
    expected_nights = serializers.IntegerField(allow_null=True)
    short_notice = serializers.BooleanField()


def take_details(body: dict[str, Any]) -> Details:
    """Takes them out of the body."""
    names = body.keys() & Details.__optional_keys__
    return cast(Details, {name: body.pop(name) for name in names})
