from django.dispatch import Signal

plan_published = Signal()
"""Sent with `plan` and `by`, inside the transaction that publishes."""
