from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from mss_app.accounts.models import Scope
from mss_app.api.endpoint import Endpoint, operation, page_of
from mss_app.api.fields import Day, PageQuery, Shape
from mss_app.bookings.calendar.board import boards
from mss_app.hospital.clock import today


class PriorityQuery(PageQuery):
    date = Day(required=False, help_text="By default today.")


class PriorityEntrySerializer(Shape):
    icu = serializers.CharField()
    rank = serializers.IntegerField(help_text="From 1, within its ICU.")
    specialty = serializers.CharField()
    case_id = serializers.CharField(allow_null=True, help_text="Null unless you may book for it.")
    has_bed = serializers.BooleanField(
        allow_null=True, help_text="Null until the ICU has entered the morning's free beds."
    )


class PriorityList(Endpoint):
    @operation(
        "getPriorityList",
        Scope.READ,
        tag="Bookings",
        query=PriorityQuery,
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
