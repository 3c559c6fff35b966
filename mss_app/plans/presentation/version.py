"""A published version, as its page, its print and its report show it."""

from typing import Any

from django.utils.translation import gettext as _

from mss_app.hospital import clock
from mss_app.plans.content import Directory, PlanContent
from mss_app.plans.figures import true_of
from mss_app.plans.fit import Fit
from mss_app.plans.haste import NotReady
from mss_app.plans.in_force import all_terms, predecessor
from mss_app.plans.mending import proposal_as_it_stands
from mss_app.plans.models import PublishedPlan
from mss_app.plans.presentation.changes import Changes
from mss_app.plans.presentation.rating import Rating
from mss_app.plans.presentation.sheet import Sheet, calendar_weeks
from mss_app.plans.scoring import rated


def version_context(plan: PublishedPlan, directory: Directory, against: str = "") -> dict[str, Any]:
    """`against` is the number of the version to compare with; by default, its predecessor."""
    today, terms = clock.today(), all_terms()
    term = next(term for term in terms if term.plan == plan)
    others = {str(each.plan.version): each.plan for each in terms if each is not term}
    earlier = others.get(against) or predecessor(plan, terms)
    content, status = PlanContent.of_version(plan), term.status(today)
    context = {
        "title": _("Version %(version)d") % {"version": plan.version},
        "plan": plan,
        "term": term,
        "status": status,
        "content": content,
        "sheet": Sheet.of(content, directory),
        "others": list(others.values()),
        "earlier": earlier,
    }
    if status != "overtaken":
        first_day = today if status == "in_force" else plan.starts_on
        weeks = calendar_weeks(plan.week_one, plan.weeks, first_day, term.last_day)
        context["calendar_weeks"] = weeks
    if earlier:
        before = PlanContent.of_version(earlier)
        context["changes"] = Changes.between(
            before, content, directory, earlier.week_one, plan.week_one
        )
    return context


def figures_context(fit: Fit, status: str) -> dict[str, Any]:
    """A version that holds, or will, is shown with today's data; any other as it was published."""
    plan, directory = fit.plan, fit.directory
    published = Rating.kept(fit.content, plan.figures, directory) if plan.figures else None
    if status not in ("in_force", "upcoming"):
        return {"rating": published, "as_of": plan.published_at}
    proposal = proposal_as_it_stands(fit)
    if true_of(plan.figures, proposal.content, proposal.premises):
        return {"rating": published}
    try:
        figures = rated(proposal).figures
    except NotReady:
        return {"pending": True, "published": published}
    if figures is None:
        return {"rating": published, "as_of": plan.published_at}
    return {"rating": Rating.kept(proposal.content, figures, directory), "published": published}
