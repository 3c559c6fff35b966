from django.dispatch import Signal

cases_stored = Signal()
"""Sent with `cases` and `by`, inside the transaction that stores them.

`cases` is a table with `simulation.cases.CASE_COLUMNS`, `case_id`, `cancel_reason` and
`specialty_id`. It holds every case that was handed in, changed or not.
"""
