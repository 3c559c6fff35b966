from typing import Any

from django.db import transaction
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from mss_app.accounts.models import Scope
from mss_app.api.endpoint import NOT_FOUND, Endpoint, operation, page_of
from mss_app.api.fields import Day, PageQuery, RangeQuery, Shape, SpecialtyName, StrictShape
from mss_app.bookings.actions import scheduling
from mss_app.bookings.actions.checks import MAX_OPERATIONS
from mss_app.bookings.api.fields import PlannedSpecialty
from mss_app.bookings.models import NOTE_LENGTH, Booking, CancelReason, Source, Status

CASE_ID = OpenApiParameter(
    "case_id",
    location="path",
    description="Your own case number. Dots, slashes and leading zeros all count.",
)
AMBIGUOUS = "`ambiguous_case`: several specialties have booked this case, so name one."


def operation_number() -> serializers.IntegerField:
    return serializers.IntegerField(
        default=1,
        min_value=1,
        max_value=MAX_OPERATIONS,
        help_text="2 for a second operation in the same case, which is its own booking.",
    )


class BookingSerializer(Shape):
    id = serializers.IntegerField(help_text="Stays the same when it moves or is renumbered.")
    case_id = serializers.CharField(allow_null=True, help_text="Null unless you may book for it.")
    provisional = serializers.BooleanField(help_text="Whether the number is only a reference.")
    operation = serializers.IntegerField()
    specialty = serializers.CharField()
    date = serializers.DateField()
    status = serializers.ChoiceField(Status.values)
    place = serializers.ChoiceField(Source.values, help_text="Where its place came from.")
    over_quota = serializers.BooleanField()
    cancel_reason = serializers.ChoiceField(CancelReason.values, allow_null=True)
    changed_at = serializers.DateTimeField()


class BookingRequest(StrictShape):
    specialty = PlannedSpecialty()
    date = Day()
    operation = operation_number()
    over_quota = serializers.BooleanField(
        default=False,
        help_text="Record it even if there is no place, or the day is over. A manager must have "
        "allowed the token to. It is marked only if there really is no place.",
    )
    reason = serializers.CharField(
        default="", allow_blank=True, max_length=NOTE_LENGTH, help_text="For exceeding the quota."
    )


class BookingChange(StrictShape):
    case_id = serializers.CharField(required=False, help_text="Replaces the case number.")
    status = serializers.ChoiceField([Status.BOOKED.value, Status.PERFORMED.value], required=False)


class WhichBooking(StrictShape):
    operation = operation_number()
    specialty = SpecialtyName(required=False, help_text="If several have booked this case.")


class CancelQuery(WhichBooking):
    reason = serializers.ChoiceField(CancelReason.values, default=CancelReason.OTHER.value)


class BookingsQuery(PageQuery, RangeQuery):
    specialty = SpecialtyName(required=False)
    status = serializers.ChoiceField(Status.values, required=False)
    changed_since = serializers.DateTimeField(required=False, help_text="With its UTC offset.")


class BookingEndpoint(Endpoint):
    def shown(self, booking: Booking) -> dict[str, Any]:
        return {
            "id": booking.pk,
            "case_id": self.case_number(booking.case_id, booking.specialty_id),
            "provisional": booking.provisional,
            "operation": booking.operation,
            "specialty": booking.specialty.name,
            "date": booking.day,
            "status": str(booking.status),
            "place": str(booking.source),
            "over_quota": booking.over_quota,
            "cancel_reason": str(booking.cancel_reason) or None,
            "changed_at": booking.changed_at,
        }


class Bookings(BookingEndpoint):
    @operation(
        "listBookings",
        Scope.BOOK,
        Scope.READ,
        tag="Bookings",
        query=BookingsQuery,
        returns={200: page_of(BookingSerializer)},
    )
    def get(self, request: Request) -> Response:
        """List bookings, cancelled ones included.

        To stay in step, poll with `If-None-Match`. A token of one specialty lists only its own.
        """
        filters = {"specialty": "specialty", "status": "status", "changed_since": "changed_at__gte"}
        bookings = (
            Booking.objects.visible_to(self.actor)
            .filter(day__range=(self.query["from"], self.query["to"]))
            .filter(**{filters[name]: self.query[name] for name in filters.keys() & self.query})
            .prefetch_related("specialty")
            .order_by("day", "pk")
        )
        return self.page(bookings, self.shown)


class OneBooking(BookingEndpoint):
    def find(self, case_id: str) -> Booking:
        which = {"operation": self.query["operation"], "specialty": self.query.get("specialty")}
        return scheduling.find_booking(case_id, by=self.actor, **which)

    @operation(
        "book",
        Scope.BOOK,
        tag="Bookings",
        parameters=[CASE_ID],
        body=BookingRequest,
        returns={
            201: OpenApiResponse(BookingSerializer, "Booked."),
            200: OpenApiResponse(BookingSerializer, "Moved, or booked like this already."),
        },
        refusals={
            404: "`not_found`: the path has no case number, or one with a line break.",
            409: "`quota_full`, with `next_free_dates`; `no_plan`; `date_in_past`; "
            "`wrong_status` if it has been performed; `ambiguous_case`.",
        },
    )
    def put(self, request: Request, case_id: str) -> Response:
        """Book a place, or move the booking.

        Repeating the call changes nothing, even while the first is still running. A refused move
        keeps the old booking.
        """
        body = self.body(BookingRequest)
        booking, outcome = scheduling.put_booking(
            case_id, body.pop("specialty"), body.pop("date"), by=self.actor, **body
        )
        return Response(self.shown(booking), 201 if outcome == scheduling.Outcome.CREATED else 200)

    @operation(
        "getBooking",
        Scope.BOOK,
        tag="Bookings",
        parameters=[CASE_ID],
        query=WhichBooking,
        returns={200: BookingSerializer},
        refusals=NOT_FOUND | {409: AMBIGUOUS},
    )
    def get(self, request: Request, case_id: str) -> Response:
        """Read a booking.

        A cancelled one is still there, with that status.
        """
        return self.answer(self.shown(self.find(case_id)))

    @operation(
        "changeBooking",
        Scope.BOOK,
        tag="Bookings",
        parameters=[CASE_ID],
        query=WhichBooking,
        body=BookingChange,
        returns={200: BookingSerializer},
        refusals=NOT_FOUND | {409: f"`already_booked`; `wrong_status`; {AMBIGUOUS}"},
    )
    def patch(self, request: Request, case_id: str) -> Response:
        """Replace a provisional reference, or record the operation as performed."""
        body = self.body(BookingChange)
        with transaction.atomic():
            booking = self.find(case_id)
            if "case_id" in body:
                booking = scheduling.replace_reference(
                    booking, body["case_id"], by=self.actor, operation=booking.operation
                )
            if "status" in body:
                performed = body["status"] == Status.PERFORMED
                booking = scheduling.set_performed(booking, performed, by=self.actor)
        return Response(self.shown(booking))

    @operation(
        "cancelBooking",
        Scope.BOOK,
        tag="Bookings",
        parameters=[CASE_ID],
        query=CancelQuery,
        returns={204: OpenApiResponse(None, "Cancelled, now or before.")},
        refusals=NOT_FOUND | {409: f"`wrong_status` if it has been performed; {AMBIGUOUS}"},
    )
    def delete(self, request: Request, case_id: str) -> Response:
        """Cancel a booking and free its place."""
        scheduling.cancel(self.find(case_id), self.query["reason"], by=self.actor)
        return Response(status=204)
