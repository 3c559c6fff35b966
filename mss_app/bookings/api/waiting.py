"""Waiting lists, and the places that are offered at short notice."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter, OpenApiResponse
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from mss_app.accounts.models import Scope
from mss_app.api.endpoint import NOT_FOUND, operation, page_of
from mss_app.api.fields import Day, PageQuery, RangeQuery, Shape, SpecialtyName, StrictShape
from mss_app.bookings.actions import offers, waiting
from mss_app.bookings.api.bookings import AMBIGUOUS, CASE_ID, BookingEndpoint, WhichBooking
from mss_app.bookings.api.fields import (
    DetailsRequest,
    DetailsShown,
    PlannedSpecialty,
    operation_number,
    take_details,
)
from mss_app.bookings.models import Offer, Operation, WaitingEntry
from mss_app.bookings.refusals import NotFound


class OperationSerializer(Shape):
    id = serializers.IntegerField()
    case_id = serializers.CharField(allow_null=True, help_text="Null unless you may book for it.")
    operation = serializers.IntegerField()
    specialty = serializers.CharField()
    date = serializers.DateField()
    created_at = serializers.DateTimeField()


class WaitingSerializer(OperationSerializer, DetailsShown):
    pass


class OfferSerializer(OperationSerializer):
    kind = serializers.ChoiceField(
        Offer.Kind.values, help_text="A standby place, or one on the day that it waits for."
    )
    status = serializers.ChoiceField(Offer.Status.values)
    deadline = serializers.DateTimeField()
    instead_of = serializers.DateField(
        allow_null=True, help_text="The day that it gives up by accepting."
    )


class WaitingQuery(PageQuery, RangeQuery):
    specialty = SpecialtyName(required=False)


class OffersQuery(WaitingQuery):
    status = serializers.ChoiceField(Offer.Status.values, required=False)


class WaitingRequest(DetailsRequest):
    specialty = PlannedSpecialty()
    date = Day()
    operation = operation_number()
    for_want_of_a_bed = serializers.BooleanField(
        default=False, help_text="Its present day has no bed, so leaving it counts as put off."
    )


class LeavingQuery(WhichBooking):
    date = Day(required=False, help_text="By default every day that it waits for.")


class AnswerRequest(StrictShape):
    status = serializers.ChoiceField([Offer.Status.ACCEPTED.value, Offer.Status.DECLINED.value])


class WaitingEndpoint(BookingEndpoint):
    def listed(self, rows: Any) -> Any:
        rows = rows.visible_to(self.actor).filter(day__range=(self.query["from"], self.query["to"]))
        wanted = {name: self.query[name] for name in ("specialty", "status") if name in self.query}
        return rows.filter(**wanted).prefetch_related("specialty").order_by("day", "pk")

    def named(self, each: Operation) -> dict[str, Any]:
        return {
            "id": each.pk,
            "case_id": self.case_number(each.case_id, each.specialty_id),
            "operation": each.operation,
            "specialty": each.specialty.name,
            "date": each.day,
            "created_at": each.created_at,
        }

    def entry(self, entry: WaitingEntry) -> dict[str, Any]:
        return self.named(entry) | dict(entry.details) | {"time_critical": entry.time_critical}

    def offer(self, offer: Offer) -> dict[str, Any]:
        return self.named(offer) | {
            "kind": str(offer.kind),
            "status": str(offer.status),
            "deadline": offer.deadline,
            "instead_of": offer.instead_of,
        }


class WaitingList(WaitingEndpoint):
    @operation(
        "listWaiting",
        Scope.BOOK,
        Scope.READ,
        tag="Waiting list",
        query=WaitingQuery,
        returns={200: page_of(WaitingSerializer)},
    )
    def get(self, request: Request) -> Response:
        """List who waits, by date and then in turn."""
        return self.page(self.listed(WaitingEntry.objects.all()), self.entry)


class OneWaiting(WaitingEndpoint):
    @operation(
        "wait",
        Scope.BOOK,
        tag="Waiting list",
        parameters=[CASE_ID],
        body=WaitingRequest,
        returns={
            201: OpenApiResponse(WaitingSerializer, "It waits."),
            200: OpenApiResponse(WaitingSerializer, "It was waiting already, and keeps its turn."),
        },
        refusals=NOT_FOUND
        | {
            409: "`place_is_free`: book it; `no_places_that_day`; `already_booked`; "
            "`wrong_status`; `date_in_past`; `no_plan`."
        },
    )
    def put(self, request: Request, case_id: str) -> Response:
        """Wait for a place on a full day.

        A booking for another day stays until its turn comes. It is then moved or, near the day,
        gets an offer.
        """
        body = self.body(WaitingRequest)
        specialty, day = body.pop("specialty"), body.pop("date")
        known = waiting.entries_of(case_id, body["operation"], self.actor, specialty)
        details = take_details(body)
        entry = waiting.join_waiting_list(
            case_id, specialty, day, by=self.actor, details=details, **body
        )
        return Response(self.entry(entry), 200 if entry in known else 201)

    @operation(
        "stopWaiting",
        Scope.BOOK,
        tag="Waiting list",
        parameters=[CASE_ID],
        query=LeavingQuery,
        returns={204: OpenApiResponse(None, "It does not wait any more, or never did.")},
        refusals=NOT_FOUND | {409: AMBIGUOUS},
    )
    def delete(self, request: Request, case_id: str) -> Response:
        """Take a case off the waiting list.

        Its booking, if it has one, stays.
        """
        waiting.stop_waiting(
            case_id,
            by=self.actor,
            operation=self.query["operation"],
            specialty=self.query.get("specialty"),
            day=self.query.get("date"),
        )
        return Response(status=204)


class Offers(WaitingEndpoint):
    @operation(
        "listOffers",
        Scope.BOOK,
        Scope.READ,
        tag="Waiting list",
        query=OffersQuery,
        returns={200: page_of(OfferSerializer)},
    )
    def get(self, request: Request) -> Response:
        """List the places offered at short notice.

        An open one is kept for its case until the deadline, and then passes on.
        """
        return self.page(self.listed(Offer.objects.all()), self.offer)


class OneOffer(WaitingEndpoint):
    @operation(
        "answerOffer",
        Scope.BOOK,
        tag="Waiting list",
        parameters=[OpenApiParameter("id", int, "path", description="The offer's.")],
        body=AnswerRequest,
        returns={200: OfferSerializer},
        refusals=NOT_FOUND | {409: "`offer_closed`; `quota_full` if the bed has just gone."},
    )
    def patch(self, request: Request, id: int) -> Response:
        """Accept or decline an offer.

        Accepting books the place, as does booking the case for that date.
        """
        accepts = self.body(AnswerRequest)["status"] == Offer.Status.ACCEPTED
        if (offer := Offer.objects.filter(pk=id).first()) is None:
            raise NotFound
        (offers.accept_offer if accepts else offers.decline_offer)(offer, by=self.actor)
        offer.refresh_from_db()
        return Response(self.offer(offer))
