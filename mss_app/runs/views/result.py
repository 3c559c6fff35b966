"""A run's page, from its progress to its result; the same as a file, and as papers to print."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.jobs.models import Job
from mss_app.runs import meeting
from mss_app.runs.changes import changed_inputs
from mss_app.runs.models import Run
from mss_app.runs.presentation.result import Presentation
from mss_app.runs.presentation.sections import SECTIONS
from mss_app.runs.presentation.studies.shown import ShownStudy
from mss_app.runs.views.frame import colours_of, finished_run, report_of, room_order_of
from mss_app.runs.views.studies import offered_studies


@require_safe
@managers_only
def detail(request: PageRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.objects.select_related("job"), pk=pk)
    if run.comparison_id:
        return redirect("runs:study", run.comparison_id, run.kind)
    context: dict[str, Any] = {"run": run, "changed": changed_inputs(run), "live": True}
    if run.result:
        context |= {"shown": _shown(run), "studies": offered_studies(run)}
    return render(request, "runs/detail.html", context)


@require_safe
@managers_only
def section(request: PageRequest, pk: int, name: str) -> HttpResponse:
    """Loaded when it is unfolded: a large hospital's result has thousands of cells."""
    if name not in SECTIONS:
        raise Http404
    run = finished_run(pk)
    context = {"run": run, "shown": _shown(run), "section": SECTIONS[name], "live": True}
    template = SECTIONS[name].template if request.htmx else "runs/section.html"
    response = render(request, template, context)
    response["Vary"] = "HX-Request"
    return response


@require_safe
@managers_only
def report(request: PageRequest, pk: int) -> HttpResponse:
    run = finished_run(pk)
    shown = _shown(run)
    done = run.studies.filter(job__status=Job.Status.DONE).select_related("job").order_by("pk")
    studies = [ShownStudy(study.result, shown.colours) for study in done]
    return report_of(run, "runs/report.html", title=str(run), shown=shown, finished=studies)


@require_safe
@managers_only
def brief(request: PageRequest, pk: int) -> HttpResponse:
    return _paper(request, finished_run(pk), meeting.brief)


@require_safe
@managers_only
def chiefs(request: PageRequest, pk: int) -> HttpResponse:
    return _paper(request, finished_run(pk), meeting.chiefs)


def _paper(request: PageRequest, run: Run, paper: Callable[..., HttpResponse]) -> HttpResponse:
    shown, back = _shown(run), reverse("runs:detail", args=[run.pk])
    if not shown.has_papers:
        messages.info(request, _("This run has no plan with a delay to show. Start a new one."))
        return redirect(back)
    return paper(request, shown.appraisal, shown.colours, source=str(run), back=back)


def _shown(run: Run) -> Presentation:
    return Presentation(run.result, colours_of(run), room_order_of(run))
