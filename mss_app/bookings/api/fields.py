from typing import Any

from rest_framework import serializers

from mss_app.api.fields import SpecialtyName
from mss_app.bookings.refusals import NoPlan
from mss_app.hospital.models import Specialty


class PlannedSpecialty(SpecialtyName):
    """On a new installation every name is unknown, but what is missing there is the plan."""

    def run_validation(self, data: Any = serializers.empty) -> Any:
        try:
            return super().run_validation(data)
        except serializers.ValidationError:
            if data is serializers.empty or Specialty.objects.exists():
                raise
            raise NoPlan from None
