"""The list of drafts, and the ways to open, rename, delete and compare them."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.pages.forms import refusals_as_messages, refusals_into
from mss_app.plans.content import Directory, PlanContent
from mss_app.plans.drafts import (
    content_of,
    delete_draft,
    open_draft,
    optimum_of,
    rename_draft,
    scorer_of,
    stored_content,
)
from mss_app.plans.fit import Fit
from mss_app.plans.forms.draft import RenameForm
from mss_app.plans.forms.mending import posted_volumes
from mss_app.plans.from_runs import proposal_of_run
from mss_app.plans.haste import HURRIED_UNLESS, NotReady, in_haste
from mss_app.plans.mending import proposal_as_it_stands, proposal_of_today, start_mending
from mss_app.plans.models import Draft, PublishedPlan
from mss_app.plans.presentation.changes import Changes
from mss_app.plans.presentation.rating import Rating
from mss_app.plans.presentation.sheet import kind_of
from mss_app.plans.proposals import Proposal
from mss_app.plans.scoring import CannotScore
from mss_app.refusals import translate
from mss_app.runs.actions import missing_input
from mss_app.runs.models import Run
from mss_app.runs.presentation.words import short_number
from simulation.messages import InputError


@managers_only
def drafts(request: PageRequest) -> HttpResponse:
    rows = []
    for draft in Draft.objects.defer("optimum", "figures"):
        content = PlanContent.from_json(draft.content)
        rows.append((draft, kind_of(content), short_number(round(content.places_per_week, 1))))
    has_today = PublishedPlan.objects.exists() or not missing_input()
    return render(request, "plans/drafts.html", {"rows": rows, "has_today": has_today})


@require_POST
@managers_only
def from_run(request: PageRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    policy, point = request.POST.get("policy"), request.POST.get("point")
    goal = "plans:publish" if request.POST.get("next") == "publish" else "plans:draft"
    return _open(request, lambda: proposal_of_run(run, policy, point), goal)


@require_POST
@managers_only
def from_version(request: PageRequest, version: int) -> HttpResponse:
    plan = get_object_or_404(PublishedPlan, version=version)
    return _open(request, lambda: proposal_as_it_stands(Fit(plan, Directory.load())))


@require_POST
@managers_only
def mend(request: PageRequest, version: int) -> HttpResponse:
    plan = get_object_or_404(PublishedPlan, version=version)
    with refusals_as_messages(request):
        draft = start_mending(plan, by=request.actor, volumes=posted_volumes(request.POST))
        return redirect("plans:draft", draft.pk)
    return redirect("plans:version", version)


@require_POST
@managers_only
def from_today(request: PageRequest) -> HttpResponse:
    return _open(request, proposal_of_today)


def _open(
    request: PageRequest, proposal: Callable[[], Proposal], goal: str = "plans:draft"
) -> HttpResponse:
    try:
        return redirect(goal, open_draft(proposal(), by=request.actor).pk)
    except InputError as error:
        messages.error(request, translate(error.message))
        return redirect("plans:drafts")


@managers_only
def rename(request: PageRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(Draft, pk=pk)
    form = RenameForm(request.POST or None, initial={"name": draft.name})
    if form.is_valid():
        with refusals_into(form):
            rename_draft(draft, form.cleaned_data["name"], by=request.actor)
            return redirect("plans:draft", draft.pk)
    return render(request, "plans/rename.html", {"draft": draft, "form": form})


@require_POST
@managers_only
def delete(request: PageRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(Draft, pk=pk)
    try:
        delete_draft(draft, by=request.actor)
        messages.success(request, _("The draft “%(name)s” is deleted.") % {"name": draft.name})
    except InputError as error:
        messages.error(request, translate(error.message))
    return redirect("plans:drafts")


@managers_only
def compare(request: PageRequest) -> HttpResponse:
    names = {str(pk): name for pk, name in Draft.objects.values_list("pk", "name")}
    chosen = [request.GET.get(side, "") for side in ("first", "second")]
    if len(names) < 2:
        messages.info(request, _("To compare, you need two drafts."))
        return redirect("plans:drafts")
    for side in (1, 0):
        if chosen[side] not in names:
            chosen[side] = next(pk for pk in names if pk not in chosen)
    first, second = (get_object_or_404(Draft, pk=pk) for pk in chosen)
    directory = Directory.load()
    contents = [stored_content(draft, directory) for draft in (first, second)]
    context = {
        "names": names,
        "sides": [("first", _("First draft"), chosen[0]), ("second", _("Second draft"), chosen[1])],
        "first": first,
        "second": second,
        "changes": Changes.between(
            contents[0], contents[1], directory, first.week_one, second.week_one
        ),
    }
    try:
        with in_haste(HURRIED_UNLESS not in request.GET):
            context |= _scores([first, second], directory)
    except NotReady:
        context["pending"] = True
    return render(request, "plans/compare.html", context)


def _scores(pair: list[Draft], directory: Directory) -> dict[str, Any]:
    """Both by one scorer, whatever runs they come from."""
    contents = [content_of(draft, directory) for draft in pair]
    longer = max(pair, key=lambda draft: draft.content["weeks"])
    try:
        scorer = scorer_of(longer, directory)
        scorer.check_cycle(min(content.weeks for content in contents))
    except CannotScore as error:
        return {"unscored": error.message}
    optimum = optimum_of(longer, directory) if pair[0].optimum == pair[1].optimum else None
    first, second = (
        Rating.of_draft(content, scorer, optimum).named(draft.name)
        for draft, content in zip(pair, contents, strict=True)
    )
    return {
        "scoreboard": second.scoreboard([(first.name, first.plan)]),
        "delays": second.delays([(first.name, first.plan)]),
        "cautions": [
            f"{each.name}: {text}"
            for each in (first, second)
            for text in (*each.concerns, *each.cautions())
        ],
    }
