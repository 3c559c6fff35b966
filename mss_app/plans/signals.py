from django.dispatch import Signal

plan_published = Signal()
"""Sent with `plan` and `by`, inside the transaction that publishes."""

places_lost = Signal()
"""Sent with `by` when a change of the schedule has taken places away, or given them back."""
