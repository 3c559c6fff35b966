from django.dispatch import Signal

cases_stored = Signal()
"""Sent with `cases`, `changed` and `by`, inside the transaction that stores them.

`cases` is a table with `simulation.cases.CASE_COLUMNS`, `case_id`, `cancel_reason` and
`specialty_id`. It holds every case that was handed in. `changed` is false if all of them were
stored already, just as they are; then no lock has been taken.
"""

icu_log_previewed = Signal()
"""Sent with `stays` when an upload has been read. A receiver stores nothing, and returns a list
of `Message`s that the manager should see before importing."""

icu_log_imported = Signal()
"""Sent with `stays`, `source` and `by`, inside the transaction of an import, after its cases.

`stays` has `simulation.icu_log.ICU_LOG_COLUMNS`, and `source` is the `Import`. A receiver's
`Refusal` stops the whole import.
"""

import_removed = Signal()
"""Sent with `source` and `by`, inside the transaction that takes an import back."""
