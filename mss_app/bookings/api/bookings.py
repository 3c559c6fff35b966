from typing import Any

from django.db import transaction
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from mss_app.accounts.models import Scope
from mss_app.api.endpoint import NOT_FOUND, Endpoint, operation, page_of
from mss_app.api.fields import Day, PageQuery, RangeQuery, Shape, SpecialtyName, StrictShape
from mss_app.bookings.actions import corrections, scheduling
from mss_app.bookings.actions.finding import find_booking
from mss_app.bookings.actions.performing import set_performed
from mss_app.bookings.api.fields import (
    DetailsRequest,
    DetailsShown,
    PlannedSpecialty,
    operation_number,
    take_details,
)
from mss_app.bookings.calendar.warnings import coded_warnings
from mss_app.bookings.models import NOTE_LENGTH, Booking, CancelReason, Decision, Source, Status
from mss_app.census.actions.ledger import lock_census
from mss_app.refusals import translate

CASE_ID = OpenApiParameter(
    "case_id",
    location="path",
    description="Your own case number. Dots, slashes and leading zeros all count.",
)
AMBIGUOUS = "`ambiguous_case`: several specialties have booked this case, so name one."


class BookingSerializer(DetailsShown):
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
    times_put_off = serializers.IntegerField(help_text="For want of a bed. It then goes first.")
    decision = serializers.ChoiceField(Decision.values, allow_null=True, help_text="The ICU's.")
    decided_at = serializers.DateTimeField(allow_null=True)


class WarningSerializer(Shape):
    code = serializers.ChoiceField(["other_specialty", "other_letter_case", "after_latest_date"])
    detail = serializers.CharField()


class OneBookingSerializer(BookingSerializer):
    warnings = WarningSerializer(
        many=True, help_text="What looks like a mistake, but may be meant."
    )


class BookingRequest(DetailsRequest):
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
    for_want_of_a_bed = serializers.BooleanField(
        default=False, help_text="If this moves it: the old day counts as cancelled for no ICU bed."
    )


class BookingChange(DetailsRequest):
    case_id = serializers.CharField(required=False, help_text="Replaces the case number.")
    status = serializers.ChoiceField([Status.BOOKED.value, Status.PERFORMED.value], required=False)


class WhichBooking(StrictShape):
    operation = operation_number()
    specialty = SpecialtyName(required=False, help_text="If several have booked this case.")


class CancelQuery(WhichBooking):
    reason = serializers.ChoiceField(CancelReason.values, default=CancelReason.OTHER.value)
    date = Day(required=False, help_text="The day that you mean. If it has moved, you get 412.")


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
            "time_critical": booking.time_critical,
            **booking.details,
            "times_put_off": booking.times_put_off,
            "decision": str(booking.decision) or None,
            "decided_at": booking.decided_at,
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
    @property
    def which(self) -> dict[str, Any]:
        return {"operation": self.query["operation"], "specialty": self.query.get("specialty")}

    def find(self, case_id: str) -> Booking:
        return find_booking(case_id, by=self.actor, **self.which)

    def shown(self, booking: Booking) -> dict[str, Any]:
        warnings = coded_warnings(booking, self.actor).items()
        return super().shown(booking) | {
            "warnings": [{"code": code, "detail": translate(text)} for code, text in warnings]
        }

    @operation(
        "book",
        Scope.BOOK,
        tag="Bookings",
        parameters=[CASE_ID],
        body=BookingRequest,
        returns={
            201: OpenApiResponse(OneBookingSerializer, "Booked."),
            200: OpenApiResponse(OneBookingSerializer, "Moved, or booked like this already."),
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
        keeps the old booking. Naming another specialty takes the booking over, and tells the one
        that had it.
        """
        body = self.body(BookingRequest)
        details = take_details(body)
        booking, outcome = scheduling.put_booking(
            case_id, body.pop("specialty"), body.pop("date"), by=self.actor, details=details, **body
        )
        return Response(self.shown(booking), 201 if outcome == scheduling.Outcome.CREATED else 200)

    @operation(
        "getBooking",
        Scope.BOOK,
        tag="Bookings",
        parameters=[CASE_ID],
        query=WhichBooking,
        returns={200: OneBookingSerializer},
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
        returns={200: OneBookingSerializer},
        refusals=NOT_FOUND | {409: f"`already_booked`; `wrong_status`; {AMBIGUOUS}"},
    )
    def patch(self, request: Request, case_id: str) -> Response:
        """Replace a provisional reference, change details, or record the operation as performed."""
        body = self.body(BookingChange)
        with transaction.atomic():
            lock_census()
            booking = self.find(case_id)
            if details := take_details(body):
                booking = corrections.change_details(booking, details, by=self.actor)
            if "case_id" in body:
                booking = corrections.replace_reference(
                    booking, body["case_id"], by=self.actor, operation=booking.operation
                )
            if "status" in body:
                performed = body["status"] == Status.PERFORMED
                booking = set_performed(booking, performed, by=self.actor)
        return Response(self.shown(booking))

    @operation(
        "cancelBooking",
        Scope.BOOK,
        tag="Bookings",
        parameters=[CASE_ID],
        query=CancelQuery,
        returns={204: OpenApiResponse(None, "Cancelled, now or before.")},
        refusals=NOT_FOUND
        | {
            409: f"`wrong_status` if it has been performed; {AMBIGUOUS}",
            412: "`stale`: it is no longer booked for `date`.",
        },
    )
    def delete(self, request: Request, case_id: str) -> Response:
        """Cancel a booking and free its place, and take the case off every waiting list.

        With the reason `no_icu_bed`, the place is not given out again. Up to three days ahead,
        the whole day then takes no more bookings until the ICU resumes it.
        """
        scheduling.cancel_case(
            case_id, self.query["reason"], by=self.actor, seen=self.query.get("date"), **self.which
        )
        return Response(status=204)
