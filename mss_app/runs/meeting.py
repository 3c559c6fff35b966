"""The papers for a meeting, as pages to print: the director's brief, and a page for each chief."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.formats import date_format

from mss_app.hospital.clock import today
from mss_app.hospital.models import Setup
from mss_app.runs.presentation.appraisal import Appraisal
from mss_app.runs.presentation.brief import Brief
from mss_app.runs.presentation.chiefs import chiefs_pages
from mss_app.runs.presentation.parts import Colours


def brief(
    request: HttpRequest, appraisal: Appraisal, colours: Colours, *, source: str, back: str
) -> HttpResponse:
    """`source` names the run, draft or version, and `back` is the address of its page."""
    context = {"brief": Brief(appraisal, colours), **_frame(appraisal, source, back)}
    return render(request, "runs/papers/brief.html", context)


def chiefs(
    request: HttpRequest, appraisal: Appraisal, colours: Colours, *, source: str, back: str
) -> HttpResponse:
    context = {"pages": chiefs_pages(appraisal, colours), **_frame(appraisal, source, back)}
    return render(request, "runs/papers/chiefs.html", context)


def _frame(appraisal: Appraisal, source: str, back: str) -> dict[str, object]:
    facts = filter(None, [Setup.load().name, source, date_format(today())])
    return {"appraisal": appraisal, "facts": list(facts), "source": source, "back": back}
