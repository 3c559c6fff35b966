"""An upload's page: its progress, how it was read, and what its import has done."""

from collections import defaultdict
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from mss_app import spreadsheets
from mss_app.accounts import disclosure
from mss_app.accounts.access import PageRequest, managers_only
from mss_app.history.imports import uploads
from mss_app.history.imports.corrections import CorrectionsForm
from mss_app.history.models import Case, Upload
from mss_app.history.remembered import known_specialties
from mss_app.history.templatetags.history import page_message
from mss_app.hospital.models import COLOURS, Block
from mss_app.pages.downloads import download
from mss_app.refusals import Refusal, translate


@managers_only
@require_http_methods(["GET", "HEAD", "POST"])
def review(request: PageRequest, pk: int) -> HttpResponse:
    # One query, so that the preview is never older than the state of its job.
    upload = Upload.objects.select_related("job").defer("skipped_rows").filter(pk=pk).first()
    if upload is None:
        return render(request, "history/gone.html", status=404)
    form = CorrectionsForm(upload)
    if request.method == "POST" and (form := CorrectionsForm(upload, request.POST)).is_valid():
        _proceed(request, upload, form)
        return redirect("history:review", pk)
    context: dict[str, Any] = {"upload": upload, "job": upload.job, **(upload.preview or {})}
    parts = list((upload.preview or {}).values())
    context |= {
        "warnings": [warning for part in parts for warning in part["warnings"]],
        "skipped": sum(part["skipped"] for part in parts),
        "first_skipped": [row for part in parts for row in part["first_skipped"]],
        "stays": next((part["stays"] for part in parts if "stays" in part), None),
    }
    if upload.preview:  # its warnings and reasons quote cells
        disclosure.unread_case_numbers()
    if upload.imported_at:
        context |= {"has_cases": Case.objects.exists(), "has_blocks": Block.objects.exists()}
        return render(request, "history/imported.html", context)
    if upload.is_busy or not upload.preview:
        context["is_import"] = upload.job and upload.job.kind == uploads.IMPORT
        return render(request, "history/waiting.html", context)
    schedule = context.get("schedule", {}).get("summary")
    met = (part["meanings"].get("specialties", {}).values() for part in parts)
    context |= {
        "form": form,
        "date_question": next((part["refusal"] for part in parts if part["asks_date_order"]), None),
        "weeks": schedule and _grids(schedule),
        "specialty_names": sorted(set(known_specialties()).union(*met)),
    }
    return render(request, "history/review.html", context)


def _proceed(request: PageRequest, upload: Upload, form: CorrectionsForm) -> None:
    """A correction is always shown before it is imported."""
    revision, mapping = form.cleaned_data["revision"], form.mapping()
    corrected = mapping.to_json() != upload.mapping
    try:
        if "import" in request.POST and not corrected:
            uploads.start_import(upload, revision=revision, by=request.actor)
        else:
            uploads.correct(upload, mapping, revision=revision, by=request.actor)
    except Refusal as refusal:
        messages.warning(request, translate(refusal.message))


def _grids(schedule: dict[str, Any]) -> list[dict[str, Any]]:
    """Rooms by days for each week, with a weekend only if it has a block."""
    cells = defaultdict(list)
    for room, day, part, name in sorted(schedule["blocks"]):
        colour = schedule["specialties"].index(name) % COLOURS
        cells[room, day].append({"name": name, "part": part, "colour": colour})
    weekdays = sorted({*range(5), *(day % 7 for _room, day in cells)})
    return [
        {
            "days": [WEEKDAYS[day] for day in weekdays],
            "rooms": [
                (room, [cells[room, 7 * week + day] for day in weekdays])
                for room in schedule["rooms"]
            ],
        }
        for week in range(schedule["weeks"])
    ]


@managers_only
@require_POST
def discard(request: PageRequest, pk: int) -> HttpResponse:
    if upload := Upload.objects.filter(pk=pk).first():
        uploads.discard(upload, by=request.actor)
    messages.success(request, _("The uploaded files have been deleted."))
    return redirect("history:upload")


@managers_only
@require_safe
def skipped_rows(request: PageRequest, pk: int) -> HttpResponse:
    """With their mapped cells, so that they can be corrected and uploaded again."""
    skipped = get_object_or_404(Upload, pk=pk).skipped_rows
    disclosure.unread_case_numbers()
    headers = list(dict.fromkeys(header for row in skipped for header in row["cells"]))
    rows = [
        [_("File"), _("Row"), _("Why it was skipped"), *headers],
        *(
            [row["file"], row["row"], page_message(row["reason"]), *map(row["cells"].get, headers)]
            for row in skipped
        ),
    ]
    return download(spreadsheets.write_csv(rows), "skipped-rows.csv")
