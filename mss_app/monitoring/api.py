"""REST: the forecast and the monitoring figures."""

from dataclasses import asdict
from datetime import date
from typing import Any

from django.urls import path
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from mss_app.accounts.models import Scope
from mss_app.api.endpoint import NO_PLAN, Endpoint, operation, page_of
from mss_app.api.fields import PageQuery, RangeQuery, Shape
from mss_app.hospital.clock import today
from mss_app.monitoring.before_after import period_figures
from mss_app.monitoring.drift import drifts
from mss_app.monitoring.figures import Figures, SpecialtyFigures, figures
from mss_app.monitoring.forecast import NoHistory, forecasts
from mss_app.monitoring.period import Period
from simulation.messages import Message


class ForecastSerializer(Shape):
    date = serializers.DateField()
    icu = serializers.CharField()
    beds = serializers.IntegerField(allow_null=True, help_text="Those that are open that day.")
    booked = serializers.IntegerField(help_text="Bookings for that date.")
    open_places = serializers.IntegerField()
    expected = serializers.FloatField(help_text="Patients at midnight, unplanned ones included.")
    low = serializers.IntegerField(help_text="The 10th percentile.")
    high = serializers.IntegerField(help_text="The 90th percentile.")
    chance_above_beds = serializers.FloatField(allow_null=True)
    chance_of_putting_off = serializers.FloatField(
        allow_null=True, help_text="That a planned patient finds no bed."
    )
    chance_of_no_bed = serializers.FloatField(
        allow_null=True, help_text="The same, if one more patient is booked."
    )
    as_of = serializers.DateTimeField(allow_null=True, help_text="Of the census, if there is one.")
    stale = serializers.BooleanField(help_text="The census is missing, or over 26 hours old.")


class Forecast(Endpoint):
    @operation(
        "getForecast",
        Scope.READ,
        tag="Monitoring",
        query=PageQuery,
        returns={200: page_of(ForecastSerializer)},
        refusals={409: "`no_plan` without plan and census; `no_history` without ICU stays."},
    )
    def get(self, request: Request) -> Response:
        """Forecast each ICU's occupancy for 14 days."""
        return self.page(
            [
                {
                    "date": day.date,
                    "icu": each.outlook.icu.name,
                    "beds": day.beds,
                    "booked": day.booked,
                    "open_places": day.open_places,
                    "expected": day.expected,
                    "low": day.low,
                    "high": day.high,
                    "chance_above_beds": day.chance_above_beds,
                    "chance_of_putting_off": day.put_off,
                    "chance_of_no_bed": day.no_bed,
                    "as_of": each.outlook.as_of,
                    "stale": each.outlook.stale,
                }
                for each in forecasts()
                for day in each.outlook.days.values()
            ]
        )


class PastQuery(RangeQuery):
    default_start = "the Monday four weeks ago"

    def default_first(self) -> date:
        return Period.weeks_before(today(), 4).first


class UseQuery(PageQuery, PastQuery):
    pass


class UseSerializer(Shape):
    specialty = serializers.CharField()
    quota = serializers.IntegerField()
    received = serializers.IntegerField()
    handed_over = serializers.IntegerField()
    released = serializers.IntegerField()
    booked = serializers.IntegerField(help_text="Performed ones included.")
    performed = serializers.IntegerField()
    from_pool = serializers.IntegerField()
    over_quota = serializers.IntegerField(help_text="Bookings without a place.")
    on_standby = serializers.IntegerField(help_text="Bookings on standby places.")
    on_opened = serializers.IntegerField(help_text="Bookings on places that the ICU opened.")
    still_open = serializers.IntegerField(help_text="Not booked, on days that are not over.")
    unused = serializers.IntegerField(help_text="On days that are over.")
    never_booked = serializers.IntegerField(help_text="Planned ICU patients without a booking.")
    mean_icu_nights = serializers.FloatField(allow_null=True)
    assumed_icu_nights = serializers.FloatField(allow_null=True)
    cancelled_bookings = serializers.DictField(
        child=serializers.IntegerField(), help_text="By reason."
    )
    keeps_using = serializers.ChoiceField(
        ["more", "less"], allow_null=True, help_text="Than its quota, over the latest weeks."
    )


class Monitoring(Endpoint):
    @operation(
        "getMonitoring",
        Scope.READ,
        tag="Monitoring",
        query=UseQuery,
        returns={200: page_of(UseSerializer)},
        refusals=NO_PLAN,
    )
    def get(self, request: Request) -> Response:
        """See how each specialty has used its quota."""
        found = figures(Period(self.query["from"], self.query["to"]))
        drifting = {each.specialty: each.direction for each in drifts()}
        return self.page(
            found.specialties,
            lambda each: _use(each, found) | {"keeps_using": drifting.get(each.specialty)},
        )


def _use(each: SpecialtyFigures, whole: Figures) -> dict[str, Any]:
    cancelled = sorted(whole.cancellations.bookings.items())
    return {
        "specialty": each.specialty.name,
        **asdict(each.use),
        "mean_icu_nights": each.stay.mean_nights,
        "assumed_icu_nights": each.stay.assumed_nights,
        "cancelled_bookings": {why: n for (pk, why), n in cancelled if pk == each.specialty.pk},
    }


class AgainstPlanSerializer(Shape):
    figure = serializers.CharField(
        source="name",
        help_text="`requests_per_week`, or the shares `cancelled`, `short_notice` and "
        "`offers_accepted`.",
    )
    planned = serializers.FloatField(help_text="As the plan was simulated, or assumed.")
    real = serializers.FloatField(allow_null=True)
    verdict = serializers.ChoiceField(["higher", "lower", "as_planned", "too_few"])


class AgainstPlan(Endpoint):
    @operation(
        "getPlanAgainstReality",
        Scope.READ,
        tag="Monitoring",
        query=UseQuery,
        returns={200: page_of(AgainstPlanSerializer)},
        refusals=NO_PLAN,
    )
    def get(self, request: Request) -> Response:
        """Hold requests, cancellations and standby offers against the plan."""
        found = figures(Period(self.query["from"], self.query["to"])).against_plan
        return self.page(
            found.figures if found else [], lambda each: AgainstPlanSerializer(each).data
        )


class SpreadSerializer(Shape):
    mean = serializers.FloatField()
    standard_deviation = serializers.FloatField()
    coefficient_of_variation = serializers.FloatField(allow_null=True)


class WorkloadSerializer(Shape):
    first = serializers.DateField(source="period.first", help_text="As far as the history goes.")
    last = serializers.DateField(source="period.last")
    too_short = serializers.BooleanField(help_text="To tell a difference from chance.")
    operations = serializers.IntegerField()
    cancellations = serializers.IntegerField()
    cancellation_rate = serializers.FloatField(allow_null=True)
    icu_operations = serializers.IntegerField()
    no_icu_bed = serializers.IntegerField(help_text="Cancellations for want of an ICU bed.")
    no_icu_bed_rate = serializers.FloatField(allow_null=True)
    beds = SpreadSerializer()
    nurses = SpreadSerializer()
    physicians = SpreadSerializer()


class Workload(Endpoint):
    @operation(
        "getWorkload",
        Scope.READ,
        tag="Monitoring",
        query=PastQuery,
        returns={200: WorkloadSerializer},
        refusals={409: "`no_history`: no case lies in that period."},
    )
    def get(self, request: Request) -> Response:
        """Sum up a period's operations, cancellations and daily ICU workload.

        Call it for two periods to compare before and after.
        """
        if found := period_figures(Period(self.query["from"], self.query["to"])):
            return self.answer(WorkloadSerializer(found).data)
        raise NoHistory(Message("The history has no case in this period."))


urlpatterns = [
    path("forecast/", Forecast.as_view(), name="forecast"),
    path("monitoring/", Monitoring.as_view(), name="monitoring"),
    path("monitoring/plan/", AgainstPlan.as_view(), name="against_plan"),
    path("monitoring/workload/", Workload.as_view(), name="workload"),
]
