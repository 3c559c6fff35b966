"""A published version as a file. Both tables can be uploaded again as agreed quotas."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from mss_app import spreadsheets
from mss_app.accounts.access import PageRequest, any_role
from mss_app.hospital.models import Setup
from mss_app.pages.downloads import download
from mss_app.plans.content import Directory, PlanContent
from mss_app.plans.fit import Fit
from mss_app.plans.models import PublishedPlan
from mss_app.plans.presentation.version import figures_context, version_context
from mss_app.runs.report import STYLES, html_file, inlined


@any_role
def csv(request: PageRequest, version: int) -> HttpResponse:
    content = PlanContent.of_version(get_object_or_404(PublishedPlan, version=version))
    rows = spreadsheets.quota_rows(content.table(Directory.load()))
    return download(spreadsheets.write_csv(rows), f"icu-quotas-version-{version}.csv")


@any_role
def xlsx(request: PageRequest, version: int) -> HttpResponse:
    plan, directory = get_object_or_404(PublishedPlan, version=version), Directory.load()
    content = PlanContent.of_version(plan)
    sheets = {_("Quotas"): spreadsheets.quota_rows(content.table(directory))}
    if content.blocks:
        sheets[_("Schedule")] = spreadsheets.schedule_rows(content.schedule(directory))
    if standby := content.standby:
        levels = standby.by_name(directory.icu_ids)["levels"].items()
        sheets[_("Standby places")] = [
            [_("ICU"), _("Level"), _("Working days of notice")],
            *([icu, level, standby.notice] for icu, level in levels),
        ]
    sheets[_("Version")] = [
        [_("Version"), _("In force from"), _("Week 1 starts on"), _("Note")],
        [plan.version, plan.first_day, plan.week_one, plan.note],
    ]
    return download(spreadsheets.write_xlsx(sheets), f"icu-quotas-version-{version}.xlsx")


@any_role
def report(request: PageRequest, version: int) -> HttpResponse:
    """One file that needs no server, for the meeting with the specialties."""
    plan, directory = get_object_or_404(PublishedPlan, version=version), Directory.load()
    context = version_context(plan, directory)
    context |= figures_context(Fit(plan, directory), context["status"])
    html = html_file(
        "plans/report.html",
        styles=inlined((*STYLES, "css/plans.css")),
        scripts=[],
        facts=[fact for fact in (Setup.load().name, context["sheet"].kind) if fact],
        **context,
    )
    return download(html, f"icu-quotas-version-{version}.html")
