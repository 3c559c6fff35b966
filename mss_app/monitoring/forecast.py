"""What the forecast's page and its API say about each ICU."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Booking, CancelReason
from mss_app.bookings.outlook import Outlook, outlooks
from mss_app.bookings.refusals import NoPlan
from mss_app.monitoring.forecast_exhibits import (
    Point,
    accuracy_table,
    occupancy_chart,
    past_forecasts,
)
from mss_app.monitoring.past_forecasts import TrackRecord, track_record
from mss_app.pages.charts import Figure
from mss_app.refusals import Refusal
from mss_app.runs.presentation.parts import Exhibit, Table
from simulation.messages import Message


class NoHistory(Refusal):
    code = "no_history"


@dataclass(frozen=True)
class IcuForecast:
    outlook: Outlook
    rules: Rules

    @property
    def likely(self) -> list[date]:
        return [day.date for day in self.outlook.days.values() if day.risk == "likely"]

    @property
    def possible(self) -> list[date]:
        return [day.date for day in self.outlook.days.values() if day.risk == "possible"]

    @cached_property
    def put_off_today(self) -> int:
        return Booking.objects.filter(
            day=self.rules.today,
            specialty__icu=self.outlook.icu,
            cancel_reason=CancelReason.NO_ICU_BED,
        ).count()

    @property
    def full_today(self) -> bool:
        return self.outlook.days[self.rules.today].no_bed_risk == "likely"

    @property
    def all_is_well(self) -> bool:
        """Only a current census can vouch for that."""
        state = self.outlook.state
        trouble = self.likely or self.possible or self.full_today or self.put_off_today
        has_room = state.open_beds is not None and state.occupied <= state.open_beds
        return has_room and not (state.stale or trouble)

    @property
    def chart(self) -> Figure:
        return occupancy_chart(
            [
                Point(d.date, d.expected, d.low, d.high, d.beds, tight=d.risk == "likely")
                for d in self.outlook.days.values()
            ]
        )

    @cached_property
    def record(self) -> TrackRecord:
        return track_record(self.outlook.icu, self.rules)

    @property
    def accuracy(self) -> Table:
        return accuracy_table(self.record.accuracy)

    @property
    def past(self) -> Exhibit:
        nights = self.record.next_nights
        return past_forecasts([Point(k.day, k.expected, k.low, k.high, None, n) for k, n in nights])


def forecasts() -> list[IcuForecast]:
    """Raises `NoPlan` or `NoHistory` if there is neither that nor a census to go by."""
    rules, found = Rules.load(), list(outlooks().values())
    if not rules.plans and not any(each.as_of for each in found):
        raise NoPlan
    if not found:
        raise NoHistory(Message("A forecast needs ICU stays to learn from. Load a history first."))
    return [IcuForecast(each, rules) for each in found]
