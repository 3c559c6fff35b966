"""The list of runs, and the ways to start one."""

from collections.abc import Callable
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.census.log import has_icu_log
from mss_app.hospital.models import Unit
from mss_app.hospital.schedule import load_schedule
from mss_app.pages.forms import refusals_into
from mss_app.runs import actions
from mss_app.runs.changes import changed_inputs, fingerprints
from mss_app.runs.forms import RunForm
from mss_app.runs.limit_forms import LimitForms, field_problems
from mss_app.runs.models import Run
from mss_app.runs.options import usual_options
from mss_app.runs.presentation.summary import headline
from mss_app.runs.renamed import todays_limits
from mss_app.runs.views.frame import problems_as_messages
from quotas import stored

RUNS_PER_PAGE = 25


@require_safe
@managers_only
def run_list(request: PageRequest) -> HttpResponse:
    runs = Run.comparisons().defer("job__result", "schedule", "settings", "limits", "ids")
    page = Paginator(runs, RUNS_PER_PAGE).get_page(request.GET.get("page"))
    for position, run in enumerate(page, page.start_index()):
        run.number = page.paginator.count + 1 - position  # saves a query for each
    now = fingerprints()
    rows = [
        (run, headline(run.recommendation, run.summary), changed_inputs(run, now)) for run in page
    ]
    busy = any(run.job.is_active for run in page)
    context = {"runs": rows, "page": page, "busy": busy, "missing": actions.missing_input()}
    return render(request, "runs/list.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
@managers_only
def new(request: PageRequest) -> HttpResponse:
    if missing := actions.missing_input():
        return render(request, "runs/new.html", {"missing": missing})
    data = request.POST if request.method == "POST" else None
    like = _run_to_copy(request.GET.get("like", ""))
    lacking = _lacking()
    options = stored.options_from_json(like.options) if like else None
    form = RunForm(data, like=options, standby=not any(lacking.values()))
    limits = LimitForms(load_schedule(), data, todays_limits(like) if like else None)
    adding = "add" in request.POST
    if not adding and all([form.is_valid(), limits.is_valid()]):
        with refusals_into(form):
            choices = {name: form.cleaned_data[name] for name in ("name", "curve")}
            run = actions.start_run(form.options(), limits.limits(), by=request.actor, **choices)
            return redirect("runs:detail", run.pk)
    context: dict[str, Any] = {"form": form, "limits": limits, "adding": adding, **lacking}
    context["problems"] = [] if adding else [*field_problems(form), *limits.problems()]
    return render(request, "runs/new.html", context)


@require_POST
@managers_only
def start(request: PageRequest) -> HttpResponse:
    return _show(request, lambda: actions.start_run(usual_options(), by=request.actor, curve=True))


@require_POST
@managers_only
def repeat(request: PageRequest, pk: int) -> HttpResponse:
    earlier = get_object_or_404(Run.comparisons().defer("job__result"), pk=pk)
    return _show(request, lambda: actions.repeat_run(earlier, by=request.actor))


def _lacking() -> dict[str, bool]:
    without_beds = Unit.objects.filter(is_icu=True, retired=False, beds=None)
    return {"lacks_beds": without_beds.exists(), "lacks_log": not has_icu_log()}


def _run_to_copy(number: str) -> Run | None:
    runs = Run.comparisons().defer("job__result")
    return runs.filter(pk=number).first() if number.isdecimal() and len(number) < 19 else None


def _show(request: PageRequest, started: Callable[[], Run]) -> HttpResponse:
    with problems_as_messages(request):
        return redirect("runs:detail", started().pk)
    return redirect("runs:list")
