"""The audit log's page."""

from typing import Any

from django.db.models import Max
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from mss_app.accounts import disclosure
from mss_app.accounts.access import PageRequest, managers_only
from mss_app.accounts.audit_export import export_rows
from mss_app.accounts.audit_log import changes_of
from mss_app.accounts.models import AuditEntry
from mss_app.hospital.clock import today
from mss_app.pages.downloads import download
from mss_app.pages.forms import refusals_into
from mss_app.people.forms.audit import AuditFilter
from mss_app.spreadsheets import write_csv

PAGE_SIZE = 50
# An entry with more changes, such as a whole schedule, shows them on a page of its own.
CHANGES_IN_THE_LIST = 6
NUMBERS_ON_A_PAGE = 1000


@managers_only
def log(request: PageRequest) -> HttpResponse:
    """A case number is sent by POST, which keeps it out of addresses and the proxy's log."""
    return _page(request, _filter(request))


@managers_only
def export(request: PageRequest) -> HttpResponse:
    form = _filter(request)
    if form.is_valid():
        with refusals_into(form):
            rows = export_rows(form.entries(), form.cleaned_data["case_id"], by=request.actor)
            return download(write_csv(rows), f"audit-log-{today()}.csv")
    return _page(request, form)


def _filter(request: PageRequest) -> AuditFilter:
    return AuditFilter(request.POST if request.method == "POST" else request.GET)


def _page(request: PageRequest, form: AuditFilter) -> HttpResponse:
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        disclosure.case_number(form.cleaned_data["case_id"])
        page = form.cleaned_data["page"] or 1
        # One more than fits shows whether there is a next page, without counting a long log.
        entries = list(form.entries()[(page - 1) * PAGE_SIZE : page * PAGE_SIZE + 1])
        context |= {
            "rows": [
                (entry, changes_of(entry) if len(entry.labels) <= CHANGES_IN_THE_LIST else None)
                for entry in entries[:PAGE_SIZE]
            ],
            "newest": form.cleaned_data["newest"]
            or AuditEntry.objects.aggregate(Max("pk"))["pk__max"],
            "newer": page - 1,
            "older": page + 1 if len(entries) > PAGE_SIZE else None,
        }
    return render(request, "accounts/audit.html", context)


@managers_only
def entry(request: PageRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(AuditEntry, pk=pk)
    numbers = found.sightings.order_by("case_id").values_list("case_id", flat=True)
    context = {
        "entry": found,
        "changes": changes_of(found),
        "numbers": numbers[:NUMBERS_ON_A_PAGE],
        "more": max(0, numbers.count() - NUMBERS_ON_A_PAGE),
    }
    return render(request, "accounts/audit_entry.html", context)
