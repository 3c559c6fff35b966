"""Edit a draft, with its score following every change."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.hospital.grid import grid
from mss_app.pages.forms import refusals_into
from mss_app.plans.content import Directory
from mss_app.plans.drafts import (
    DraftChanged,
    content_of,
    copy_draft,
    optimum_of,
    save_draft,
    scorer_of,
)
from mss_app.plans.forms.draft import DraftForm
from mss_app.plans.models import Draft
from mss_app.plans.optimising import start_optimising
from mss_app.plans.presentation.editor import QuotaGrid
from mss_app.plans.presentation.scoreboard import cautions, draft_scoreboard, verdict
from mss_app.plans.presentation.sheet import Sheet
from mss_app.plans.scoring import CannotScore
from mss_app.refusals import translate
from mss_app.runs.changes import changed_inputs
from mss_app.runs.renamed import todays_limits
from quotas import Limits

SAVING = ("save", "overwrite", "publish", "optimise", "copy")
CHANGES_SHOWN = 10


@managers_only
def edit(request: PageRequest, pk: int) -> HttpResponse:
    draft, form = _load(request, pk)
    context: dict[str, Any] = {}
    if form.is_valid() and request.POST.get("action") in SAVING:
        with refusals_into(form):
            try:
                return _act(request, draft, form)
            except DraftChanged as stale:
                context = {"missed": stale.changes, "overwrites": stale.revision}
    if not form.is_bound and draft.job and draft.job.is_active:
        sheet = Sheet.of(form.content, form.directory)
        return render(request, "plans/optimising.html", {"draft": draft, "sheet": sheet})
    return render(request, "plans/draft.html", context | _around(draft, form) | _live(draft, form))


@require_POST
@managers_only
def preview(request: PageRequest, pk: int) -> HttpResponse:
    """The parts of the page that depend on what is typed. Stores nothing."""
    draft, form = _load(request, pk)
    form.full_clean()
    return render(request, "plans/parts/preview.html", _live(draft, form))


def _load(request: PageRequest, pk: int) -> tuple[Draft, DraftForm]:
    draft = get_object_or_404(Draft.objects.select_related("run", "job"), pk=pk)
    directory = Directory.load()
    data = request.POST if request.method == "POST" else None
    return draft, DraftForm(data, draft, content_of(draft, directory), directory)


@transaction.atomic
def _act(request: PageRequest, draft: Draft, form: DraftForm) -> HttpResponse:
    action, by, chosen = request.POST["action"], request.actor, form.cleaned_data
    if action == "copy":
        copy = copy_draft(draft, form.content, form.pins, by=by)
        messages.success(request, _("This is the new draft. The other one is as it was."))
        return redirect("plans:draft", copy.pk)
    based_on = chosen["overwrites"] if action == "overwrite" else None
    save_draft(draft, form.content, form.pins, based_on=based_on or chosen["revision"], by=by)
    if action == "publish":
        return redirect("plans:publish", draft.pk)
    if action == "optimise":
        choices = {name: chosen[name] for name in ("max_wait_days", "move_blocks", "keep_limits")}
        start_optimising(draft, by=by, **choices)
    else:
        messages.success(request, _("The draft is saved."))
    return redirect("plans:draft", draft.pk)


def _around(draft: Draft, form: DraftForm) -> dict[str, Any]:
    """The parts of the page that do not change while the user types."""
    changes, typed = list(draft.changes.all()[:CHANGES_SHOWN]), form.content.follows_blocks
    context = {
        "changes": changes,
        "has_others": Draft.objects.exclude(pk=draft.pk).exists(),
        "has_limits": draft.run and todays_limits(draft.run) != Limits(),
        "outdated": draft.run and changed_inputs(draft.run),
    }
    if typed or form.content.blocks:
        context["grid"] = grid(form.layout_shown(), block_types=typed, pins=typed)
    if not form.is_bound and draft.job and draft.job.payload["revision"] == draft.revision:
        context["job"] = draft.job
    elif not form.is_bound and changes and changes[0].optimised:
        context["optimised"] = changes[0]
    return context


def _live(draft: Draft, form: DraftForm) -> dict[str, Any]:
    content, directory = form.content, form.directory
    context: dict[str, Any] = {"draft": draft, "form": form}
    hospital, score, optimum = None, None, optimum_of(draft, directory)
    try:
        scorer = scorer_of(draft, directory)
    except CannotScore as error:
        context["unscored"] = error.message
    else:
        hospital, score = scorer.hospital, scorer.score(content)
        context["scoreboard"] = draft_scoreboard([(_("This draft"), score)], optimum, scorer)
        context["verdict"] = verdict(score, scorer.baseline())
        context["cautions"] = [
            *cautions(content, score, directory),
            *(translate(warning["message"]) for warning in score["warnings"]),
        ]
    if optimum and (optimum.policy, optimum.weeks) != (content.policy, content.weeks):
        optimum = None  # its cells would say nothing about this draft's
    context["quotas"] = QuotaGrid(
        content, form.pins, directory, hospital, score, optimum, form.invalid
    )
    return context
