"""A run's page, from its progress to its result, and the same as a file."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.functional import SimpleLazyObject
from django.utils.timezone import localtime
from django.utils.translation import get_language
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import reswap, retarget

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.hospital.models import Setup, Specialty
from mss_app.jobs.models import Job
from mss_app.pages.downloads import download
from mss_app.runs.actions import start_waiting_study
from mss_app.runs.changes import changed_inputs
from mss_app.runs.models import Run
from mss_app.runs.presentation.parts import Colours
from mss_app.runs.presentation.result import Presentation
from mss_app.runs.presentation.studies.waiting import Curve
from mss_app.runs.report import html_file


@require_safe
@managers_only
def detail(request: PageRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.objects.select_related("job").defer("job__result"), pk=pk)
    if run.comparison_id:
        return _to_the_curve(run.comparison_id)
    context = {**_context(run), "changed": changed_inputs(run), "live": True}
    return render(request, "runs/detail.html", context)


@require_safe
@managers_only
def report(request: PageRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.comparisons(), pk=pk, job__status=Job.Status.DONE)
    facts = filter(None, [Setup.load().name, date_format(localtime(run.started_at).date())])
    html = html_file("runs/report.html", title=str(run), facts=list(facts), **_context(run))
    return download(html, f"icu-quotas-run-{run.number}.html")


@require_safe
@managers_only
def curve(request: PageRequest, pk: int) -> HttpResponse:
    """The curve's progress. When it has ended, its section alone is replaced."""
    run = get_object_or_404(Run.comparisons().defer("job__result"), pk=pk)
    context = _context(run)
    if (study := context["study"]) and study.job.is_active:
        return render(request, "jobs/state.html", {"job": study.job})
    section = render(request, "runs/parts/curve.html", {**context, "live": True})
    return reswap(retarget(section, "#curve"), "outerHTML")


@require_POST
@managers_only
def start_curve(request: PageRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.comparisons(), pk=pk, job__status=Job.Status.DONE)
    start_waiting_study(run, by=request.actor)
    return _to_the_curve(run.pk)


def _to_the_curve(pk: int) -> HttpResponse:
    return redirect(reverse("runs:detail", args=[pk], fragment="curve"))


def _context(run: Run) -> dict[str, Any]:
    """The results are loaded only when a template finds nothing in its cache under `looks`."""
    colours = _colours(run)
    study = run.studies.select_related("job").defer("job__result").first()
    context = {
        "run": run,
        "study": study,
        "shown": SimpleLazyObject(lambda: Presentation(run.result, colours)),
        # With the time, because a restored backup may use the same id again.
        "looks": [run.pk, run.started_at, colours, get_language()],
    }
    if study and study.status == Job.Status.DONE:
        context["curve"] = SimpleLazyObject(lambda: Curve(study.result, colours))
    return context


def _colours(run: Run) -> Colours:
    """Those that the specialties have on every other page, even after a change of name."""
    colours = dict(Specialty.objects.values_list("pk", "colour"))
    return {name: colours.get(pk, 0) for name, pk in run.ids["specialties"].items()}
