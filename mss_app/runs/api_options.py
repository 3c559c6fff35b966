"""The options and limits of a computation, as a request gives them."""

from collections.abc import Callable
from functools import cached_property
from operator import itemgetter
from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers

from mss_app.api import limits
from mss_app.api.fields import SpecialtyName, StrictShape
from mss_app.hospital.models import Room
from mss_app.hospital.names import rooms_by_name
from mss_app.reading.spelling import ByName
from quotas import Limits, Options, Policy
from quotas.limits import PinnedBlock, PlaceLimit
from quotas.options import DEMANDS, RELEASES, SOLVERS
from quotas.values import BOUNDS
from simulation.schedule import MAX_CYCLE_WEEKS, Part


def number(name: str, **kwargs: Any) -> serializers.IntegerField | serializers.FloatField:
    """A field with the bounds that the settings file and the pages have too."""
    bounds = BOUNDS[name]
    if bounds.step == 1:
        return serializers.IntegerField(
            min_value=int(bounds.least), max_value=int(bounds.most), **kwargs
        )
    return serializers.FloatField(min_value=bounds.least, max_value=bounds.most, **kwargs)


def cycle_day() -> serializers.IntegerField:
    return serializers.IntegerField(min_value=0, max_value=7 * MAX_CYCLE_WEEKS - 1)


def many(child: Any, **kwargs: Any) -> serializers.ListField:
    return serializers.ListField(child=child, max_length=limits.MAX_RUN_LIMITS, **kwargs)


class RoomName(serializers.CharField):
    @cached_property
    def known(self) -> ByName[Room]:
        return rooms_by_name()

    def run_validation(self, data: Any = serializers.empty) -> str:
        room = self.known.get(super().run_validation(data))
        if room is None:
            raise serializers.ValidationError(
                _("There is no such room. /api/v1/rooms/ lists them.")
            )
        return room.name


class SimulationSerializer(StrictShape):
    demand = serializers.ChoiceField(DEMANDS, default=Options.demand)
    seed = number("seed", default=Options.seed)
    max_wait_days = number("max_wait_days", default=Options.max_wait_days)


class OptionsSerializer(SimulationSerializer):
    policies = many(
        serializers.ChoiceField([each.value for each in Policy]), required=False, min_length=1
    )
    weeks = number("weeks", default=Options.weeks, help_text="How many to simulate.")
    holdout = number("holdout", default=Options.holdout, help_text="Weeks kept for the replay.")
    time_limit = number("time_limit", default=Options.time_limit, help_text="Per optimisation.")
    solver = serializers.ChoiceField(SOLVERS, default=Options.solver)
    effort = number("effort", default=Options.effort, help_text="A factor on the searches' work.")
    max_delay_days = number(
        "max_delay_days", default=Options.max_delay_days, help_text="On each specialty's mean."
    )
    max_short_notice = number(
        "max_short_notice", default=Options.max_short_notice, help_text="A share of the patients."
    )
    max_list_change = number(
        "max_list_change",
        default=Options.max_list_change,
        help_text="How far a day's theatre list may be from its usual size, as a share.",
    )
    release = serializers.ChoiceField(
        RELEASES, required=False, help_text="For unused ICU places. Default: as the hospital books."
    )
    notice = number(
        "notice", required=False, help_text="Working days ahead. Default: those of the pool."
    )
    short_notice_chance = number("short_notice_chance", default=Options.short_notice_chance)


class PinnedBlockSerializer(StrictShape):
    room = RoomName()
    day = cycle_day()
    specialty = SpecialtyName()
    part = serializers.ChoiceField([part.value for part in Part], default=Part.FULL.value)
    icu = serializers.BooleanField(default=None, allow_null=True, help_text="Pins its type too.")

    def validate(self, attrs: dict[str, Any]) -> PinnedBlock:
        named = {"specialty": attrs["specialty"].name, "part": Part(attrs["part"])}
        return PinnedBlock(**attrs | named)


class PlaceLimitSerializer(StrictShape):
    specialty = SpecialtyName()
    days = many(cycle_day(), min_length=1)
    minimum = number("places", default=0)
    maximum = number("places", default=None, allow_null=True)

    def validate(self, attrs: dict[str, Any]) -> PlaceLimit:
        named = {"specialty": attrs["specialty"].name, "days": tuple(attrs["days"])}
        return PlaceLimit(**attrs | named)


class DailyTotalSerializer(StrictShape):
    day = cycle_day()
    maximum = number("places")


class AllowedRoomsSerializer(StrictShape):
    specialty = SpecialtyName()
    rooms = many(RoomName(), min_length=1)


class BlocksPerDaySerializer(StrictShape):
    specialty = SpecialtyName()
    maximum = number("max_blocks_per_day")


class RoomsPerDaySerializer(StrictShape):
    day = cycle_day()
    maximum = number("rooms_per_day")


class DelaySerializer(StrictShape):
    specialty = SpecialtyName()
    maximum = number("max_delay_days")


class LimitsSerializer(StrictShape):
    pinned_blocks = many(PinnedBlockSerializer(), default=list)
    places = many(
        PlaceLimitSerializer(),
        default=list,
        help_text="ICU places on each of some days. Equal bounds pin a quota.",
    )
    daily_icu_total = many(DailyTotalSerializer(), default=list)
    rooms = many(AllowedRoomsSerializer(), default=list, help_text="The only ones it may use.")
    max_moved_blocks = number("max_moved_blocks", default=None, allow_null=True)
    max_blocks_per_day = many(
        BlocksPerDaySerializer(),
        default=list,
        help_text="For a new schedule, in place of the blocks on the specialty's fullest day.",
    )
    rooms_per_day = many(
        RoomsPerDaySerializer(),
        default=list,
        help_text="For a new schedule, in place of the rooms in use on that day.",
    )
    max_delay_days = many(
        DelaySerializer(), default=list, help_text="A specialty's own limit on its mean delay."
    )

    def validate(self, attrs: dict[str, Any]) -> Limits:
        rooms = {each["specialty"].name: tuple(each["rooms"]) for each in attrs["rooms"]}
        if len(rooms) < len(attrs["rooms"]):
            raise serializers.ValidationError({"rooms": _("A specialty is given twice.")})
        return Limits(
            pinned_blocks=tuple(dict.fromkeys(attrs["pinned_blocks"])),
            places=tuple(attrs["places"]),
            daily_icu_total=_lowest(attrs["daily_icu_total"], itemgetter("day")),
            rooms=rooms,
            max_moved_blocks=attrs["max_moved_blocks"],
            max_blocks_per_day=_lowest(attrs["max_blocks_per_day"], _specialty_name),
            rooms_per_day=_lowest(attrs["rooms_per_day"], itemgetter("day")),
            max_delay_days=_lowest(attrs["max_delay_days"], _specialty_name),
        )


def _lowest(rows: list[dict[str, Any]], key: Callable[[dict[str, Any]], Any]) -> dict[Any, Any]:
    """Of two maxima for the same thing, the lower comes last and so holds."""
    return {key(row): row["maximum"] for row in sorted(rows, key=lambda row: -row["maximum"])}


def _specialty_name(row: dict[str, Any]) -> str:
    return str(row["specialty"].name)
