"""Fields and query parameters that several endpoints take."""

from collections.abc import Mapping
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers

from mss_app.api import limits
from mss_app.hospital.clock import today
from mss_app.hospital.models import Specialty
from mss_app.hospital.names import specialties_by_name
from mss_app.reading.spelling import ByName
from mss_app.refusals import translate
from simulation.cycles import year_fault

Shape = serializers.Serializer[Any]


class StrictShape(Shape):
    """Refuses unknown fields, where a misspelt one would silently change the outcome."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := data.keys() - self.fields.keys()):
            raise serializers.ValidationError({name: [_("Unknown field.")] for name in unknown})
        return super().to_internal_value(data)


class Day(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        day = super().to_internal_value(value)
        if fault := year_fault(day):
            raise serializers.ValidationError(translate(fault))
        return day


class SpecialtyName(serializers.CharField):
    """Takes a name or a code, and gives the `Specialty`."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"help_text": "Its name or its code.", **kwargs})

    @cached_property
    def known(self) -> ByName[Specialty]:
        return specialties_by_name()

    def run_validation(self, data: Any = serializers.empty) -> Any:
        name = super().run_validation(data)
        if name is None:
            return None
        if (specialty := self.known.get(name)) is None:
            raise serializers.ValidationError(
                _("No specialty has this name or code. /api/v1/specialties/ lists them.")
            )
        return specialty


class PageQuery(Shape):
    limit = serializers.IntegerField(
        default=limits.PAGE_SIZE, min_value=1, max_value=limits.MAX_PAGE_SIZE
    )
    offset = serializers.IntegerField(default=0, min_value=0, max_value=10**9)


class RangeQuery(Shape):
    """`from` and `to`, both included. Four weeks, where one of them is missing."""

    default_start = "today"

    def get_fields(self) -> dict[str, Any]:
        first = f"The first date. By default {self.default_start}, or four weeks before `to`."
        last = f"The last date, at most {limits.MAX_RANGE_DAYS} days in all. By default four weeks."
        return {
            "from": Day(required=False, help_text=first),
            "to": Day(required=False, help_text=last),
            **super().get_fields(),
        }

    def default_first(self) -> date:
        return today()

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        span = timedelta(days=27)
        first = attrs.get("from") or (attrs["to"] - span if "to" in attrs else self.default_first())
        last = attrs.get("to") or first + span
        if last < first:
            raise serializers.ValidationError({"to": _("This date lies before the first one.")})
        if (last - first).days >= limits.MAX_RANGE_DAYS:
            raise serializers.ValidationError(
                {"to": _("Ask for at most %(days)d days.") % {"days": limits.MAX_RANGE_DAYS}}
            )
        return attrs | {"from": first, "to": last}
