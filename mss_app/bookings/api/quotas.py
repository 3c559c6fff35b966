from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from mss_app.accounts.models import Scope
from mss_app.api.endpoint import NO_PLAN, Endpoint, operation, page_of
from mss_app.api.fields import Day, PageQuery, RangeQuery, Shape
from mss_app.bookings.api.fields import PlannedSpecialty
from mss_app.bookings.calendar.days import load_calendar, next_free_dates
from mss_app.bookings.refusals import NoPlan


class QuotaQuery(PageQuery, RangeQuery):
    specialty = PlannedSpecialty(required=False)


class QuotaSerializer(Shape):
    date = serializers.DateField()
    specialty = serializers.CharField()
    quota = serializers.IntegerField(help_text="After holidays and exceptions.")
    booked = serializers.IntegerField(
        help_text="Booked or performed, wherever the place came from."
    )
    free = serializers.IntegerField(help_text="What it could book now, the pool included.")
    waiting = serializers.IntegerField(help_text="Its operations on the day's waiting list.")


class Quotas(Endpoint):
    @operation(
        "listQuotas",
        Scope.READ,
        tag="Quotas",
        query=QuotaQuery,
        returns={200: page_of(QuotaSerializer)},
        refusals=NO_PLAN,
    )
    def get(self, request: Request) -> Response:
        """List quotas and free places.

        One row for each date and specialty. Dates before the first plan starts are left out.
        """
        calendar = load_calendar(self.query["from"], self.query["to"])
        if not calendar.days:
            raise NoPlan(self.query["to"])
        only = self.query.get("specialty")
        return self.page(
            [
                {
                    "date": row.date,
                    "specialty": row.specialty.name,
                    "quota": row.quota,
                    "booked": row.booked,
                    "free": row.free,
                    "waiting": row.waiting,
                }
                for row in calendar.rows()
                if only in (None, row.specialty)
            ]
        )


class FreeDatesQuery(Shape):
    specialty = PlannedSpecialty()
    count = serializers.IntegerField(default=5, min_value=1, max_value=100)

    def get_fields(self) -> dict[str, serializers.Field]:  # type: ignore[type-arg]
        return {**super().get_fields(), "from": Day(required=False, help_text="By default today.")}


class FreeDatesSerializer(Shape):
    specialty = serializers.CharField()
    next_free_dates = serializers.ListField(child=serializers.DateField())


class NextFreeDates(Endpoint):
    @operation(
        "getNextFreeDates",
        Scope.READ,
        tag="Quotas",
        query=FreeDatesQuery,
        returns={200: FreeDatesSerializer},
        refusals=NO_PLAN,
    )
    def get(self, request: Request) -> Response:
        """Find a specialty's next free dates.

        Looks up to a year ahead.
        """
        specialty = self.query["specialty"]
        dates = next_free_dates(specialty, self.query.get("from"), self.query["count"])
        return self.answer({"specialty": specialty.name, "next_free_dates": dates})
