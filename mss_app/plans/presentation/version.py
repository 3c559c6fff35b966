"""A published version, as its page, its print and its report show it."""

from typing import Any

from django.utils.translation import gettext as _

from mss_app.hospital import clock
from mss_app.plans.content import Directory, PlanContent
from mss_app.plans.in_force import all_terms, predecessor
from mss_app.plans.models import PublishedPlan
from mss_app.plans.presentation.changes import Changes
from mss_app.plans.presentation.scoreboard import kept_figures
from mss_app.plans.presentation.sheet import Sheet, calendar_weeks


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
    return context | kept_figures(content, plan.figures, directory)
