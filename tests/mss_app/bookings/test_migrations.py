"""What 1.0.0 stored of the morning is still there."""

import pytest
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from mss_app.bookings.calendar.board import boards
from mss_app.bookings.models import WaitingEntry
from tests.support.bookings import MON, TUE

RELEASED = ("bookings", "0001_initial")


@pytest.mark.django_db(transaction=True)
def test_ranks_free_beds_waiting_entries_and_cancellations_migrate(specialties):
    executor = MigrationExecutor(connection)
    latest = executor.loader.graph.leaf_nodes()
    model = executor.migrate([RELEASED]).apps.get_model
    try:
        own = {"specialty_id": specialties["Cardiac"].pk}
        bookings = model("bookings.Booking").objects
        bookings.create(case_id="1", day=MON, status="cancelled", cancel_reason="no_icu_bed", **own)
        for case_id, rank in (("1", 2), ("2", 1)):
            bookings.create(case_id=case_id, day=TUE, priority=rank, **own)
        model("bookings.WaitingEntry").objects.create(case_id="3", day=TUE, **own)
        beds = {"icu_id": specialties["Cardiac"].icu_id, "beds": 1, "entered_by": "icu"}
        entered = model("bookings.FreeBeds").objects.create(day=TUE, **beds)
    finally:
        MigrationExecutor(connection).migrate(latest)
    (board,) = boards(TUE)
    rows = [(e.booking.case_id, e.has_bed, e.booking.times_put_off) for e in board.entries]
    assert rows == [("2", True, 0), ("1", False, 1)]
    assert (board.control.entered_by, board.control.entered_at) == ("icu", entered.entered_at)
    assert (WaitingEntry.objects.get().case_id, boards(MON)[0].refused) == ("3", 1)
