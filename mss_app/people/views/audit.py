"""The audit log's page."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.accounts.audit_log import changes_of
from mss_app.accounts.models import AuditEntry
from mss_app.people.forms.audit import AuditFilter

PAGE_SIZE = 50
# An entry with more changes, such as a whole schedule, shows them on a page of its own.
CHANGES_IN_THE_LIST = 6


@managers_only
def log(request: PageRequest) -> HttpResponse:
    """A case number is sent by POST, which keeps it out of addresses and the proxy's log."""
    form = AuditFilter(request.POST if request.method == "POST" else request.GET)
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        page = form.cleaned_data["page"] or 1
        # One more than fits shows whether there is a next page, without counting a long log.
        entries = list(form.entries()[(page - 1) * PAGE_SIZE : page * PAGE_SIZE + 1])
        context |= {
            "rows": [
                (entry, changes_of(entry) if len(entry.labels) <= CHANGES_IN_THE_LIST else None)
                for entry in entries[:PAGE_SIZE]
            ],
            "newer": page - 1,
            "older": page + 1 if len(entries) > PAGE_SIZE else None,
        }
    return render(request, "accounts/audit.html", context)


@managers_only
def entry(request: PageRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(AuditEntry, pk=pk)
    context = {"entry": found, "changes": changes_of(found)}
    return render(request, "accounts/audit_entry.html", context)
