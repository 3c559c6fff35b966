"""For the apps above this one. All are sent inside the transaction of the change."""

from django.dispatch import Signal

schedule_changed = Signal()
"""Sent with `before` (the earlier `schedule.Slot`s), `weeks_before`, `since` and `by`."""

specialties_merging = Signal()
"""Sent with `old`, `new` and `by`, before whatever points at `old` is pointed at `new`."""

specialties_merged = Signal()
"""Sent with the same, afterwards."""
