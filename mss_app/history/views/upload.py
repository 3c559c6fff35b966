"""Choosing files, with examples of their form and the corrections that are remembered."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.history.forms import UploadForm
from mss_app.history.imports import uploads
from mss_app.history.imports.corrections import SWITCHES, TITLES, meanings_of
from mss_app.history.remembered import remember, remembered_mapping
from mss_app.reading import ReadingMapping
from mss_app.reading.containers.files import MAX_BYTES, MEGABYTE
from mss_app.reading.report import ORDER_NAMES
from mss_app.refusals import translate


@managers_only
@require_http_methods(["GET", "HEAD", "POST"])
def upload(request: PageRequest) -> HttpResponse:
    form = UploadForm()
    if request.method == "POST" and (form := UploadForm(request.POST, request.FILES)).is_valid():
        return redirect("history:review", uploads.receive(form.chosen_files(), by=request.actor).pk)
    context = {
        "form": form,
        "megabytes": MAX_BYTES // MEGABYTE,
        "remembered": _in_words(remembered_mapping()),
    }
    return render(request, "history/upload.html", context)


@managers_only
@require_POST
def forget(request: PageRequest) -> HttpResponse:
    remember(ReadingMapping(), by=request.actor)
    messages.success(request, _("The corrections have been forgotten."))
    return redirect("history:upload")


def _in_words(mapping: ReadingMapping) -> list[tuple[object, str, object]]:
    rows: list[tuple[object, str, object]] = [
        (title, text, meanings_of(topic).get(meaning, meaning))
        for topic, title in TITLES.items()
        for text, meaning in getattr(mapping, topic).items()
    ]
    if mapping.date_order:
        rows.append((_("Dates"), "", translate(ORDER_NAMES[mapping.date_order])))
    if mapping.excluded_ops:
        rows.append((_("OPS codes that are no operations"), ", ".join(mapping.excluded_ops), "–"))
    if mapping.encoding:
        rows.append((_("Code page"), "", mapping.encoding))
    return rows + [
        (_("Stays and numbers"), "", label)
        for name, label in SWITCHES.items()
        if getattr(mapping, name)
    ]
