"""Apart from the new columns: PostgreSQL cannot index a table that the transaction has written."""

from collections import Counter
from typing import Any

from django.db import migrations


def count_times_put_off(apps: Any, schema_editor: Any) -> None:
    """A patient who found no bed before the upgrade is protected like any other."""
    bookings = apps.get_model("bookings", "Booking").objects.using(schema_editor.connection.alias)
    without_bed = bookings.filter(cancel_reason="no_icu_bed")
    times: Counter[tuple[Any, ...]] = Counter()
    for booking in without_bed.order_by("changed_at", "pk"):
        operation = (booking.case_id or booking.pk, booking.specialty_id, booking.operation)
        times[operation] += 1
        bookings.filter(pk=booking.pk).update(
            times_put_off=times[operation], decision="no_bed", decided_at=booking.changed_at
        )
    for (case_id, specialty, operation), count in times.items():
        if isinstance(case_id, str):
            same = bookings.filter(case_id=case_id, specialty=specialty, operation=operation)
            same.exclude(cancel_reason="no_icu_bed").update(times_put_off=count)


class Migration(migrations.Migration):
    dependencies = [("bookings", "0002_beds_and_offers")]

    operations = [migrations.RunPython(count_times_put_off, migrations.RunPython.noop)]
