"""The page that says what publishing will do, and then does it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.bookings.actions.misfits import misfits_under
from mss_app.hospital import clock
from mss_app.pages.forms import refusals_into
from mss_app.plans.concerns import Concern, concerns_of
from mss_app.plans.content import Directory, PlanContent
from mss_app.plans.drafts import proposal_of_draft, unrated_proposal
from mss_app.plans.forms.publish import PublishForm
from mss_app.plans.haste import HURRIED_UNLESS, NotReady, in_haste
from mss_app.plans.in_force import plan_in_force, terms
from mss_app.plans.models import Draft, PublishedPlan
from mss_app.plans.presentation.changes import Changes
from mss_app.plans.presentation.rating import Rating
from mss_app.plans.presentation.sheet import Sheet, calendar_weeks
from mss_app.plans.proposals import Proposal, proposal_of_version
from mss_app.plans.publishing import (
    differs_from_schedule,
    first_day_of,
    latest_version,
    publish,
    unsaved_version,
)
from mss_app.plans.scoring import rated
from mss_app.refusals import Refusal
from simulation.cycles import monday_of
from simulation.messages import Message


@managers_only
def publish_draft(request: PageRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(Draft, pk=pk)
    stored = unrated_proposal(draft, Directory.load())
    return _confirm(request, stored, lambda: proposal_of_draft(draft), {"draft": draft})


@managers_only
def return_to(request: PageRequest, version: int) -> HttpResponse:
    earlier = get_object_or_404(PublishedPlan, version=version)
    stored = proposal_of_version(earlier)
    return _confirm(request, stored, lambda: rated(stored), {"earlier": earlier})


def _confirm(
    request: PageRequest, stored: Proposal, rate: Callable[[], Proposal], context: dict[str, Any]
) -> HttpResponse:
    today, latest, directory = clock.today(), latest_version(), Directory.load()
    proposal, concerns = replace(stored, figures=None), None
    with (
        suppress(NotReady),
        in_haste(request.method != "POST" and HURRIED_UNLESS not in request.GET),
    ):
        proposal = rate()
        concerns = concerns_of(proposal, directory)
    this_week = monday_of(today)
    suggested = this_week + timedelta(weeks=1) if plan_in_force(today) else this_week
    form = PublishForm(request.POST or None, proposal, this_week, suggested)
    valid = form.is_valid()
    starts_on, week_one = form.dates()
    revision = context["draft"].revision if "draft" in context else 0
    shown = f"{latest} {revision} {starts_on} {week_one}"
    if valid and request.POST.get("action") == "publish":
        with refusals_into(form):
            if form.cleaned_data["seen"] != shown:
                raise Refusal(
                    Message(
                        "The plan, its start or the published versions have changed since this "
                        "page was shown. Check it once more, then publish."
                    )
                )
            if concerns and not form.cleaned_data["acknowledged"]:
                problem = Message("Read what speaks against this plan, and tick the box to go on.")
                raise Refusal(problem, field="acknowledged")
            return _publish(request, form, latest, concerns or [])
    content, figures = proposal.content, proposal.figures
    context |= {
        "form": form,
        "shown": shown,
        "version": latest + 1,
        "concerns": concerns,
        "sheet": Sheet.of(content, directory),
        "other_blocks": differs_from_schedule(content),
        "rating": Rating.kept(content, figures, directory) if figures else None,
        **_consequences(content, directory, starts_on, week_one),
    }
    return render(request, "plans/publish.html", context)


def _publish(
    request: PageRequest, form: PublishForm, latest: int, concerns: list[Concern]
) -> HttpResponse:
    starts_on, week_one = form.dates()
    plan = publish(
        form.proposal,
        starts_on,
        by=request.actor,
        note=form.cleaned_data["note"],
        week_one=week_one,
        adopt_blocks=form.cleaned_data["adopt_blocks"],
        based_on=latest,
        despite=[each.message for each in concerns],
    )
    done = _("Version %(version)d is published. It applies from %(date)s on.")
    messages.success(request, done % {"version": plan.version, "date": date_format(plan.first_day)})
    return redirect("plans:version", plan.version)


def _consequences(
    content: PlanContent, directory: Directory, starts_on: date, week_one: date
) -> dict[str, Any]:
    today, first_day = clock.today(), first_day_of(starts_on)
    replaced = plan_in_force(first_day)
    later = terms(PublishedPlan.objects.filter(version__gt=replaced.version if replaced else 0))
    changes = None
    if replaced:
        before = PlanContent.of_version(replaced)
        changes = Changes.between(before, content, directory, replaced.week_one, week_one)
    return {
        "first_day": first_day,
        "has_begun": starts_on < today,
        "replaced": replaced,
        "overtaken": [term.plan for term in later if term.status(today) == "upcoming"],
        "changes": changes,
        "calendar_weeks": calendar_weeks(week_one, content.weeks, starts_on),
        "misfits": misfits_under(*unsaved_version(content, starts_on, week_one)),
    }
