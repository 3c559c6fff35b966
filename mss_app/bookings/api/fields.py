from typing import Any

from rest_framework import serializers

from mss_app.api.fields import SpecialtyName
from mss_app.bookings.refusals import NoPlan


class PlannedSpecialty(SpecialtyName):
    """On a new installation every name is unknown, but what is missing there is the plan."""

    def run_validation(self, data: Any = serializers.empty) -> Any:
        try:
            return super().run_validation(data)
        except serializers.ValidationError:
            if self.known or data is serializers.empty:
                raise
            raise NoPlan from None
