"""What the pages of one run share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.formats import date_format
from django.utils.timezone import localtime

from mss_app.hospital.models import Room, Setup, Specialty
from mss_app.jobs.models import Job
from mss_app.pages.downloads import download
from mss_app.refusals import translate
from mss_app.runs.models import Run
from mss_app.runs.presentation.parts import Colours
from mss_app.runs.report import html_file
from simulation.messages import InputError


def finished_run(pk: int) -> Run:
    return get_object_or_404(Run.comparisons(), pk=pk, job__status=Job.Status.DONE)


def colours_of(run: Run) -> Colours:
    """Those that the specialties have on every other page, even after a change of name."""
    colours = dict(Specialty.objects.values_list("pk", "colour"))
    return {name: colours.get(pk, 0) for name, pk in run.ids["specialties"].items()}


def room_order_of(run: Run) -> list[str]:
    """The hospital's order of today, under the names that the run knows."""
    names = {pk: name for name, pk in run.ids["rooms"].items()}
    return [names[pk] for pk in Room.objects.values_list("pk", flat=True) if pk in names]


def report_of(run: Run, template: str, suffix: str = "", **context: Any) -> HttpResponse:
    facts = filter(None, [Setup.load().name, date_format(localtime(run.started_at).date())])
    html = html_file(template, facts=list(facts), **context)
    return download(html, f"icu-quotas-run-{run.number}{suffix}.html")


@contextmanager
def problems_as_messages(request: HttpRequest) -> Iterator[None]:
    """The computation refuses its input with an `InputError`, of which a `Refusal` is one."""
    try:
        yield
    except InputError as error:
        messages.error(request, translate(error.message))
