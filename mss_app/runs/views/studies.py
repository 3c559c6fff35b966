"""A run's studies: start one, follow it, read it."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.jobs.models import Job
from mss_app.runs.actions import start_study
from mss_app.runs.models import Run
from mss_app.runs.presentation.studies.names import QUESTIONS, TITLES
from mss_app.runs.presentation.studies.shown import ShownStudy
from mss_app.runs.views.frame import colours_of, problems_as_messages, report_of


def offered_studies(run: Run) -> list[dict[str, Any]]:
    """Each study, with the job of its latest start."""
    started = run.studies.select_related("job").only("kind", "comparison", "job__status")
    jobs = {study.kind: study.job for study in started.order_by("pk")}
    return [
        {"name": name, "title": title, "question": QUESTIONS[name], "job": jobs.get(name)}
        for name, title in TITLES.items()
    ]


@require_safe
@managers_only
def study(request: PageRequest, pk: int, name: str) -> HttpResponse:
    run = _run(pk, name)
    latest = run.studies.filter(kind=name).select_related("job").first()
    context: dict[str, Any] = {"run": run, "name": name, "study": latest, "live": True}
    context |= {"title": TITLES[name], "question": QUESTIONS[name]}
    if latest and latest.result:
        context["shown"] = ShownStudy(latest.result, colours_of(run))
    return render(request, "runs/study.html", context)


@require_POST
@managers_only
def start(request: PageRequest, pk: int, name: str) -> HttpResponse:
    run = _run(pk, name)
    with problems_as_messages(request):
        start_study(run, name, by=request.actor)
    return redirect("runs:study", run.pk, name)


@require_safe
@managers_only
def report(request: PageRequest, pk: int, name: str) -> HttpResponse:
    run = _run(pk, name)
    done = get_object_or_404(run.studies, kind=name, job__status=Job.Status.DONE)
    shown = ShownStudy(done.result, colours_of(run))
    return report_of(run, "runs/study_report.html", f"-{name}", title=shown.title, shown=shown)


def _run(pk: int, name: str) -> Run:
    if name not in TITLES:
        raise Http404
    runs = Run.comparisons().defer("job__result")
    return get_object_or_404(runs, pk=pk, job__status=Job.Status.DONE)
