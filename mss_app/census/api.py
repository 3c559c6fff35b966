"""REST: read the census, and report stays."""

from django.urls import path
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from mss_app.accounts.models import Scope
from mss_app.api.endpoint import Endpoint, operation, page_of
from mss_app.api.fields import PageQuery, Shape
from mss_app.census.state import IcuState, hospital_zone, states


def _number(text: str, *, null: bool = False) -> serializers.IntegerField:
    return serializers.IntegerField(allow_null=null, help_text=text)


class CensusSerializer(Shape):
    icu = serializers.CharField()
    beds = _number("All its beds, closed ones too. Null if they are not set.", null=True)
    occupied = _number("Patients now. It says nothing while `as_of` is null.")
    as_of = serializers.DateTimeField(allow_null=True, help_text="Null before the first census.")
    stale = serializers.BooleanField(help_text="Nothing was heard for 26 hours, or the feed is silent.")
    closed = _number("Beds that are closed today.")
    reserve = _number("Beds that planned patients may not take.")
    leaving = _number("Of `occupied`, those expected to leave today.")
    free_for_planned = _number("For today's planned patients who are not in yet.", null=True)


class Census(Endpoint):
    @operation(
        "getCensus",
        Scope.READ,
        tag="Census",
        query=PageQuery,
        returns={200: page_of(CensusSerializer)},
    )
    def get(self, request: Request) -> Response:
        """Count each ICU's patients and beds."""
        return self.page(states(), _shown)


def _shown(state: IcuState) -> dict[str, object]:
    as_of = state.as_of and state.as_of.astimezone(hospital_zone()).isoformat(timespec="seconds")
    return {
        "icu": state.icu.name,
        "beds": state.beds,
        "occupied": state.occupied,
        "as_of": as_of,
        "stale": state.stale,
        "closed": state.closed,
        "reserve": state.reserve,
        "leaving": state.leaving,
        "free_for_planned": state.free,
    }


urlpatterns = [path("census/", Census.as_view(), name="census")]
