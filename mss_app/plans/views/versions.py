"""Published plans, which every role may see and print."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from mss_app.accounts.access import PageRequest, any_role, managers_only
from mss_app.bookings.actions.misfits import misfits
from mss_app.home.first_steps import left_to_set_up
from mss_app.hospital import clock
from mss_app.plans.content import Directory, PlanContent
from mss_app.plans.fit import Fit
from mss_app.plans.haste import HURRIED_UNLESS, in_haste
from mss_app.plans.in_force import all_terms, predecessor
from mss_app.plans.models import PublishedPlan
from mss_app.plans.presentation.changes import Changes
from mss_app.plans.presentation.paper import Paper
from mss_app.plans.presentation.sheet import kind_of
from mss_app.plans.presentation.version import figures_context, version_context
from mss_app.plans.publishing import adopt_schedule, differs_from_schedule
from mss_app.refusals import translate
from simulation.messages import InputError

PAGE_LENGTH = 10


@any_role
def versions(request: PageRequest) -> HttpResponse:
    today, directory, terms = clock.today(), Directory.load(), all_terms()
    page = Paginator(terms, PAGE_LENGTH).get_page(request.GET.get("page"))
    pairs = [(term, predecessor(term.plan, terms)) for term in page]
    contents = PlanContent.of_versions(
        {plan.pk for term, earlier in pairs for plan in (term.plan, earlier) if plan}
    )
    rows = []
    for term, earlier in pairs:
        content = contents[term.plan.pk]
        row: dict[str, Any] = {"term": term, "status": term.status(today), "kind": kind_of(content)}
        if earlier:
            changes = Changes.between(
                contents[earlier.pk], content, directory, earlier.week_one, term.plan.week_one
            )
            row |= {"earlier": earlier, "changes": changes.sentences()}
        rows.append(row)
    return render(request, "plans/versions.html", {"rows": rows, "page": page})


@any_role
def version(request: PageRequest, version: int) -> HttpResponse:
    plan = get_object_or_404(PublishedPlan, version=version)
    fit = Fit(plan, Directory.load())
    context = version_context(plan, fit.directory, request.GET.get("against", ""))
    with in_haste(HURRIED_UNLESS not in request.GET):
        context |= figures_context(fit, context["status"])
    term = context["term"]
    context["can_return"] = term.last_day is not None
    if request.user.is_manager and context["status"] in ("in_force", "upcoming"):
        context["findings"] = [translate(each) for each in fit.findings]
        context["other_blocks"] = not fit.left_behind and differs_from_schedule(context["content"])
        context["next_steps"] = list(left_to_set_up())
        context["misfits"] = [booking for booking in misfits() if term.covers(booking.day)]
    return render(request, "plans/version.html", context)


@any_role
def printable(request: PageRequest, version: int) -> HttpResponse:
    """The rooms are printed where the places depend on them, unless the user says otherwise."""
    directory = Directory.load()
    context = version_context(get_object_or_404(PublishedPlan, version=version), directory)
    content, wanted = context["content"], request.GET.get("blocks")
    paper = Paper(content, directory, wanted == "yes" if wanted else content.follows_blocks)
    return render(request, "plans/print.html", context | {"paper": paper})


@require_POST
@managers_only
def adopt(request: PageRequest, version: int) -> HttpResponse:
    try:
        adopt_schedule(get_object_or_404(PublishedPlan, version=version), by=request.actor)
        messages.success(request, _("This plan's blocks are now the hospital's schedule."))
    except InputError as error:
        messages.error(request, translate(error.message))
    return redirect("plans:version", version)
