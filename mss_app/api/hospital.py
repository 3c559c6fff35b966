"""REST: specialties, rooms, units and the schedule."""

from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.urls import path
from django.utils.http import parse_etags
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from mss_app.accounts.models import Scope
from mss_app.api import limits
from mss_app.api.endpoint import Endpoint, Handler, etag_of, operation, page_of
from mss_app.api.fields import PageQuery, Shape, StrictShape
from mss_app.api.problems import Problem, about
from mss_app.hospital.models import NAME_LENGTH, Room, Setup, Specialty, Unit
from mss_app.hospital.schedule import load_schedule, replace_schedule
from simulation.schedule import MAX_CYCLE_WEEKS, Block, Part, Schedule


class RoomSerializer(Shape):
    name = serializers.CharField()
    retired = serializers.BooleanField()


class SpecialtySerializer(RoomSerializer):
    code = serializers.CharField(allow_blank=True)
    icu = serializers.CharField()
    ward = serializers.CharField()


class UnitSerializer(RoomSerializer):
    is_icu = serializers.BooleanField()
    beds = serializers.IntegerField(allow_null=True)
    reserve = serializers.SerializerMethodField(
        help_text="An ICU's beds that planned patients may not take; 0 for a ward."
    )

    def get_reserve(self, unit: Unit) -> int:
        return unit.reserve if unit.is_icu else 0


class BlockSerializer(StrictShape):
    room = serializers.CharField(max_length=NAME_LENGTH, help_text="A new name adds a room.")
    day = serializers.IntegerField(
        min_value=0, max_value=7 * MAX_CYCLE_WEEKS - 1, help_text="0 is the Monday of week 1."
    )
    specialty = serializers.CharField(
        max_length=NAME_LENGTH, help_text="Its name or its code. A new name adds a specialty."
    )
    part = serializers.ChoiceField([part.value for part in Part], default=Part.FULL.value)


class ScheduleSerializer(StrictShape):
    weeks = serializers.IntegerField(min_value=1, max_value=MAX_CYCLE_WEEKS, default=1)
    blocks = serializers.ListField(child=BlockSerializer(), max_length=limits.MAX_BLOCKS)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        beyond = {
            index: {"day": _("This day lies outside the cycle.")}
            for index, block in enumerate(attrs["blocks"])
            if block["day"] >= 7 * attrs["weeks"]
        }
        if beyond:
            raise serializers.ValidationError({"blocks": beyond})  # type: ignore[dict-item]
        return attrs


def listing(name: str, shape: type[Shape]) -> Callable[[Handler], Handler]:
    return operation(name, *Scope, tag="Hospital", query=PageQuery, returns={200: page_of(shape)})


class Specialties(Endpoint):
    @listing("listSpecialties", SpecialtySerializer)
    def get(self, request: Request) -> Response:
        """List the specialties."""
        specialties = Specialty.objects.filter(merged_into=None).select_related("icu", "ward")
        return self.page(SpecialtySerializer(specialties, many=True).data)


class Rooms(Endpoint):
    @listing("listRooms", RoomSerializer)
    def get(self, request: Request) -> Response:
        """List the operating rooms."""
        return self.page(RoomSerializer(Room.objects.all(), many=True).data)


class Units(Endpoint):
    @listing("listUnits", UnitSerializer)
    def get(self, request: Request) -> Response:
        """List the ICUs and wards."""
        return self.page(UnitSerializer(Unit.objects.all(), many=True).data)


class StoredSchedule(Endpoint):
    @operation(
        "getSchedule", Scope.READ, Scope.PLAN, tag="Hospital", returns={200: ScheduleSerializer}
    )
    def get(self, request: Request) -> Response:
        """Read the schedule.

        Keep its `ETag` if you mean to replace it.
        """
        return self.answer(_stored())

    @operation(
        "replaceSchedule",
        Scope.PLAN,
        tag="Hospital",
        body=ScheduleSerializer,
        returns={200: ScheduleSerializer},
        parameters=[
            OpenApiParameter(
                "If-Match",
                location="header",
                required=True,
                description="The `ETag` that you read, or `*` to overwrite whatever is stored.",
            )
        ],
        refusals={
            412: "`stale`: the schedule has changed since you read it.",
            428: "`if_match_required`.",
        },
    )
    def put(self, request: Request) -> Response:
        """Replace the schedule.

        Published plans stay as they are, but from today on a specialty can book no more places on
        a day than the blocks that it keeps there hold.
        """
        if "If-Match" not in request.headers:
            detail = _("Read the schedule first, and send its ETag as If-Match.")
            raise Problem(428, "if_match_required", detail)
        # A proxy that compresses an answer marks its ETag as weak.
        known = {tag.removeprefix("W/") for tag in parse_etags(request.headers["If-Match"])}
        body = self.body(ScheduleSerializer)  # a slow sender must not hold the lock
        with transaction.atomic():
            Setup.locked()
            if not known & {"*", etag_of(_stored())}:
                detail = _("The schedule has changed since you read it. Read it again.")
                raise Problem(412, "stale", detail)
            blocks = (Block(**block | {"part": Part(block["part"])}) for block in body["blocks"])
            with about("blocks"):
                replace_schedule(Schedule(tuple(blocks), body["weeks"]), by=self.actor)
            stored = _stored()
        return Response(stored, headers={"ETag": etag_of(stored)})


def _stored() -> Any:
    return ScheduleSerializer(load_schedule()).data


urlpatterns = [
    path("specialties/", Specialties.as_view(), name="specialties"),
    path("rooms/", Rooms.as_view(), name="rooms"),
    path("units/", Units.as_view(), name="units"),
    path("schedule/", StoredSchedule.as_view(), name="schedule"),
]
