"""The morning board: who has a bed, and what the ICU has stopped or opened."""

from typing import Any

from django.db import transaction
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from mss_app.accounts.models import Scope
from mss_app.api.endpoint import NOT_FOUND, operation, page_of
from mss_app.api.fields import Day, PageQuery, Shape, StrictShape
from mss_app.bookings.actions import board
from mss_app.bookings.api.bookings import BookingEndpoint, BookingSerializer
from mss_app.bookings.calendar.board import Board, boards
from mss_app.bookings.models import Booking, Decision, Stop
from mss_app.bookings.refusals import NotFound
from mss_app.census.models import MAX_BEDS
from mss_app.census.state import icus_in_use
from mss_app.census.tables import icus_by_name
from mss_app.hospital.clock import today
from mss_app.hospital.models import Unit
from mss_app.refusals import Refusal
from simulation.messages import Message
from simulation.schedule import MOST_PLACES


class DayQuery(PageQuery):
    date = Day(required=False, help_text="By default today.")


class PriorityEntrySerializer(Shape):
    icu = serializers.CharField()
    rank = serializers.IntegerField(help_text="From 1, within its ICU.")
    specialty = serializers.CharField()
    case_id = serializers.CharField(allow_null=True, help_text="Null unless you may book for it.")
    has_bed = serializers.BooleanField(
        allow_null=True, help_text="As decided, or by rank. Null while the free beds are not known."
    )


class BoardPatientSerializer(Shape):
    id = serializers.IntegerField(help_text="Its booking's.")
    rank = serializers.IntegerField(allow_null=True, help_text="Null once it has been put off.")
    specialty = serializers.CharField()
    case_id = serializers.CharField(allow_null=True, help_text="Null unless you may book for it.")
    has_bed = serializers.BooleanField(allow_null=True)
    decision = serializers.ChoiceField(Decision.values, allow_null=True)
    decided_at = serializers.DateTimeField(allow_null=True)


class BoardSerializer(Shape):
    icu = serializers.CharField()
    date = serializers.DateField()
    beds_for_planned = serializers.IntegerField(
        allow_null=True, help_text="As entered, or from a current census. Null if neither is there."
    )
    stopped = serializers.ChoiceField(
        Stop.values,
        allow_null=True,
        help_text="Why the day takes no more bookings, if it does not.",
    )
    opened_places = serializers.IntegerField()
    standby_places = serializers.IntegerField()
    patients = BoardPatientSerializer(many=True)


class BoardChange(StrictShape):
    icu = serializers.CharField(required=False, help_text="May be left out where there is one.")
    date = Day()
    free_beds = serializers.IntegerField(
        required=False,
        allow_null=True,
        min_value=0,
        max_value=MAX_BEDS,
        help_text="For planned patients, in place of the census's figure. Null goes back to that.",
    )
    opened_places = serializers.IntegerField(
        required=False,
        min_value=0,
        max_value=MOST_PLACES,
        help_text="On top of the quotas, in all.",
    )
    stopped = serializers.BooleanField(required=False)


class DecisionRequest(StrictShape):
    decision = serializers.ChoiceField(Decision.values)
    date = Day(required=False, help_text="The day that you mean. If it has moved, you get 412.")
    confirmed = serializers.BooleanField(
        default=False, help_text="To take back a granted bed, or to put a patient off once more."
    )


class PriorityList(BookingEndpoint):
    @operation(
        "getPriorityList",
        Scope.READ,
        tag="Bookings",
        query=DayQuery,
        returns={200: page_of(PriorityEntrySerializer)},
    )
    def get(self, request: Request) -> Response:
        """List a day's ICU patients in their agreed order."""
        return self.page(
            [
                {
                    "icu": each.icu.name,
                    "rank": entry.rank,
                    "specialty": entry.booking.specialty.name,
                    "case_id": self.case_number(entry.booking.case_id, entry.booking.specialty_id),
                    "has_bed": entry.has_bed,
                }
                for each in boards(self.query.get("date") or today())
                for entry in each.entries
                if entry.rank
            ]
        )


class Boards(BookingEndpoint):
    @operation(
        "getBoard",
        Scope.READ,
        Scope.CENSUS,
        tag="Morning board",
        query=DayQuery,
        returns={200: page_of(BoardSerializer)},
    )
    def get(self, request: Request) -> Response:
        """Read a day's board.

        One row for each ICU, with its patients in their order and what was decided for each.
        """
        return self.page(boards(self.query.get("date") or today()), self.board)

    @operation(
        "changeBoard",
        Scope.CENSUS,
        tag="Morning board",
        body=BoardChange,
        returns={200: BoardSerializer},
        refusals={409: "`no_plan`; `date_in_past`."},
    )
    def patch(self, request: Request) -> Response:
        """Stop or resume a day's bookings, open more places, or enter its free beds."""
        body = self.body(BoardChange)
        icu, day = _icu(body.get("icu", "")), body["date"]
        with transaction.atomic():
            if "free_beds" in body:
                board.enter_free_beds(icu, day, body["free_beds"], by=self.actor)
            if "opened_places" in body:
                board.open_places(icu, day, body["opened_places"], by=self.actor)
            if "stopped" in body:
                change = board.stop_bookings if body["stopped"] else board.resume_bookings
                change(icu, day, by=self.actor)
        return Response(self.board(next(each for each in boards(day) if each.icu == icu)))

    def board(self, of: Board) -> dict[str, Any]:
        return {
            "icu": of.icu.name,
            "date": of.day,
            "beds_for_planned": of.beds,
            "stopped": (of.control and of.control.stop) or None,
            "opened_places": of.control.opened if of.control else 0,
            "standby_places": of.places.standby if of.places else 0,
            "patients": [
                {
                    "id": each.booking.pk,
                    "rank": each.rank,
                    "specialty": each.booking.specialty.name,
                    "case_id": self.case_number(each.booking.case_id, each.booking.specialty_id),
                    "has_bed": each.has_bed,
                    "decision": each.booking.decision or None,
                    "decided_at": each.booking.decided_at,
                }
                for each in of.entries
            ],
        }


class Decisions(BookingEndpoint):
    @operation(
        "decide",
        Scope.CENSUS,
        tag="Morning board",
        parameters=[OpenApiParameter("id", int, "path", description="The booking's.")],
        body=DecisionRequest,
        returns={200: BookingSerializer},
        refusals=NOT_FOUND
        | {
            409: "`needs_confirmation`; `wrong_status`; `date_in_past`; "
            "`already_booked`; `no_plan`.",
            412: "`stale`: it is no longer booked for `date`.",
        },
    )
    def put(self, request: Request, id: int) -> Response:
        """Say go, wait or no bed.

        `no_bed` cancels the booking, protects the patient next time and stops the day's bookings.
        Either of the others takes that back.
        """
        body = self.body(DecisionRequest)
        if (booking := Booking.objects.filter(pk=id).first()) is None:
            raise NotFound
        booking = board.decide(
            booking,
            Decision(body["decision"]),
            by=self.actor,
            seen=body.get("date"),
            confirmed=body["confirmed"],
        )
        return Response(self.shown(booking))


def _icu(name: str) -> Unit:
    found = icus_by_name(icus_in_use()).get(name)
    if found is None:
        raise Refusal(Message("Choose an ICU."), field="icu")
    return found
