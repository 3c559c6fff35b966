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
    start_of,
    stored_content,
)
from mss_app.plans.figures import true_of
from mss_app.plans.forms.draft import DraftForm
from mss_app.plans.haste import HURRIED_UNLESS, NotReady, in_haste
from mss_app.plans.models import Draft
from mss_app.plans.optimising import start_optimising
from mss_app.plans.presentation.editor import QuotaGrid
from mss_app.plans.presentation.rating import Rating
from mss_app.plans.presentation.sheet import Sheet
from mss_app.plans.proposals import Assumptions, assumptions_of
from mss_app.plans.scoring import CannotScore
from mss_app.runs.changes import changed_inputs
from mss_app.runs.renamed import todays_limits
from quotas import Limits

SAVING = ("save", "overwrite", "publish", "optimise", "copy", "brief", "chiefs")
CHANGES_SHOWN = 10


@managers_only
def edit(request: PageRequest, pk: int) -> HttpResponse:
    if request.method != "POST":
        return _show(request, _draft(pk))
    draft, form = _load(request, pk)
    context: dict[str, Any] = {}
    if form.is_valid() and request.POST.get("action") in SAVING:
        with refusals_into(form):
            try:
                return _act(request, draft, form)
            except DraftChanged as stale:
                context = {"missed": stale.changes, "overwrites": stale.revision}
    return render(request, "plans/draft.html", context | _around(draft, form) | _live(draft, form))


@require_POST
@managers_only
def preview(request: PageRequest, pk: int) -> HttpResponse:
    """The parts of the page that depend on what is typed. Stores nothing."""
    draft, form = _load(request, pk)
    form.full_clean()
    return render(request, "plans/parts/preview.html", _live(draft, form))


def _draft(pk: int) -> Draft:
    return get_object_or_404(Draft.objects.select_related("run", "job"), pk=pk)


def _load(request: PageRequest, pk: int) -> tuple[Draft, DraftForm]:
    draft, directory = _draft(pk), Directory.load()
    return draft, DraftForm(request.POST, draft, content_of(draft, directory), directory)


def _show(request: PageRequest, draft: Draft) -> HttpResponse:
    directory = Directory.load()
    if draft.job and draft.job.is_active:
        sheet = Sheet.of(stored_content(draft, directory), directory)
        return render(request, "plans/optimising.html", {"draft": draft, "sheet": sheet})
    # Only its figures can tell whether mending has worked.
    order = draft.job.payload if draft.job else {}
    just_mended = order.get("mend") and order["revision"] + 1 == draft.revision
    try:
        with in_haste(HURRIED_UNLESS not in request.GET and not just_mended):
            form = DraftForm(None, draft, content_of(draft, directory), directory)
            live = _live(draft, form)
    except NotReady:
        form = DraftForm(None, draft, stored_content(draft, directory), directory)
        live = _until_scored(draft, form)
    return render(request, "plans/draft.html", _around(draft, form) | live)


@transaction.atomic
def _act(request: PageRequest, draft: Draft, form: DraftForm) -> HttpResponse:
    action, by, chosen = request.POST["action"], request.actor, form.cleaned_data
    if action == "copy":
        copy = copy_draft(draft, form.content, form.pins, by=by, premises=form.premises)
        messages.success(request, _("This is the new draft. The other one is as it was."))
        return redirect("plans:draft", copy.pk)
    based_on = chosen["overwrites"] if action == "overwrite" else None
    save_draft(
        draft,
        form.content,
        form.pins,
        based_on=based_on or chosen["revision"],
        by=by,
        premises=form.premises,
    )
    if action in ("publish", "brief", "chiefs"):
        return redirect(f"plans:{action}", draft.pk)
    if action == "optimise":
        choices = {name: chosen[name] for name in ("stay_close", "move_blocks", "keep_limits")}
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
        "volumes": [
            (form.directory.specialties[pk].name, weekly.icu)
            for pk, weekly in form.premises.volumes.items()
            if pk in form.directory.active
        ],
    }
    if typed or form.content.blocks:
        context["grid"] = grid(form.layout_shown(), block_types=typed, pins=typed)
    if not form.is_bound and draft.job and draft.job.payload["revision"] == draft.revision:
        context["job"] = draft.job
    elif not form.is_bound and changes and changes[0].optimised:
        context["optimised"] = changes[0]
        context["mended"] = not draft.job or draft.job.payload.get("mend")
    return context


def _live(draft: Draft, form: DraftForm) -> dict[str, Any]:
    directory = form.directory
    try:
        scorer = scorer_of(draft, directory, form.premises)
    except CannotScore as error:
        return _context(draft, form, None, {}, scored=False) | {"unscored": error.message}
    rating = Rating.of_draft(form.content, scorer, optimum_of(draft, directory))
    return _context(draft, form, rating, assumptions_of(scorer.hospital, directory.specialty_ids))


def _until_scored(draft: Draft, form: DraftForm) -> dict[str, Any]:
    """An untouched draft already has its figures, and only those of other plans are to come."""
    rating = None
    if figures := true_of(draft.figures, form.content, form.premises):
        rating = Rating.kept(form.content, figures, form.directory).named(_("This draft"))
    return _context(draft, form, rating, draft.assumptions) | {"pending": True}


def _context(
    draft: Draft,
    form: DraftForm,
    rating: Rating | None,
    assumptions: Assumptions,
    *,
    scored: bool = True,
) -> dict[str, Any]:
    start = start_of(draft, form.directory)
    quotas = QuotaGrid(
        form.content, start, form.pins, form.directory, form.invalid, scored, rating, assumptions
    )
    return {"draft": draft, "form": form, "rating": rating, "quotas": quotas}
