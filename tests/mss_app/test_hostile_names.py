"""Names that hold HTML or a formula stay text wherever they are shown."""

import csv
import io
import re
from dataclasses import replace
from datetime import timedelta
from html import unescape

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from openpyxl import load_workbook

from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.models import Role, User
from mss_app.bookings.actions.notices import mail_notices
from mss_app.bookings.actions.scheduling import book
from mss_app.bookings.models import Kind, Notice, QuotaException
from mss_app.history.cases import store_cases
from mss_app.hospital.clock import today
from mss_app.hospital.models import Setup, Specialty, Unit
from mss_app.hospital.schedule import replace_schedule
from mss_app.jobs.worker import run_pending
from mss_app.pages.charts import chart_text, figure
from mss_app.pages.tags import chart
from mss_app.people.tokens import create_token
from mss_app.plans.drafts import open_draft
from mss_app.plans.from_runs import proposal_of_run
from mss_app.plans.publishing import publish
from mss_app.runs.actions import start_run
from mss_app.runs.models import Run
from quotas import Options, Policy
from simulation.schedule import Schedule
from tests.support.hospital import SMALL_SCHEDULE, client_of, make_user, small_history
from tests.support.plans import monday
from tests.support.routes import crawl

TAG, FIELD = "<x-tag>", "%{x-field}"
FIGURE = re.compile(r'data-figure="([^"]*)"')
CAPTION = re.compile(r'class="chart" role="img" aria-label="([^"]*)"')


def hostile(name):
    return f"=1+1\"'>{TAG}</script>{FIELD} {name}"


def fill_hospital():
    blocks = (
        replace(block, room=hostile(block.room), specialty=hostile(block.specialty))
        for block in SMALL_SCHEDULE.blocks
    )
    replace_schedule(Schedule(tuple(blocks)), by=SYSTEM)
    cases = small_history(first=monday(-16))
    for column in ("specialty", "room", "case_id"):
        cases[column] = cases[column].map(hostile)
    cases.loc[cases.index[-9:], ["cancelled", "cancel_reason"]] = [True, hostile("reason")]
    store_cases(cases, by=SYSTEM)
    Setup.objects.update(name=hostile("hospital"))
    for unit in Unit.objects.all():
        Unit.objects.filter(pk=unit.pk).update(name=hostile(unit.pk), beds=9)
    create_token(hostile("token"), ["read"], by=SYSTEM)


def plan_and_book(specialty):
    options = Options(policies=("current", "block-types", "quotas"), weeks=200)
    run = start_run(options, by=SYSTEM, name=hostile("run"))
    run_pending()
    proposal = proposal_of_run(Run.objects.get(pk=run.pk), Policy.QUOTAS)
    open_draft(proposal, by=SYSTEM, name=hostile("draft"))
    publish(proposal, monday(-8), by=SYSTEM, note=hostile("note"), backdated=True)
    for ahead in range(8):
        day, reason = today() + timedelta(days=ahead), hostile("reason")
        by = replace(SYSTEM, may_exceed_quota=True)
        book(hostile(ahead), specialty, day, by=by, over_quota=True, reason=reason)
    day = monday(2)
    QuotaException.objects.create(kind=Kind.CLOSED_DAY, first=day, last=day, note=hostile("note"))
    Notice.objects.create(about=Notice.About.QUOTA, specialty=specialty, first=day, last=day)


def upload(manager):
    """A file that awaits its review, with one row that cannot be used."""
    days = [hostile("date"), *(monday(-week) for week in range(1, 30))]
    text = io.StringIO()
    csv.writer(text).writerows(
        [
            ["case_id", "specialty", "surgery_date", "icu_days", "ward_days", hostile("column")],
            *([hostile(day), hostile("new"), day, 1, 3, hostile("cell")] for day in days),
        ]
    )
    file = SimpleUploadedFile(f"=1+1{TAG}.csv", text.getvalue().encode())
    review = client_of(manager).post(reverse("history:upload"), {"history": file}).url
    run_pending()
    return review


def faults_in_page(html):
    if TAG in html:
        yield "a name became markup"
    if "&amp;lt;x-tag" in FIGURE.sub("", html):
        yield "a name was escaped twice"
    # Plotly reads tags and %{fields} in any label.
    figures = unescape(" ".join(FIGURE.findall(html)))
    if TAG in figures or FIELD in figures:
        yield "a name became markup in a chart"


def formulas_in(response):
    if "csv" in response["Content-Type"]:
        rows = csv.reader(io.StringIO(response.content.decode("utf-8-sig")))
        return [cell for row in rows for cell in row if cell.startswith("=")]
    sheets = load_workbook(io.BytesIO(response.content))
    return [cell for sheet in sheets for row in sheet.rows for cell in row if cell.data_type == "f"]


@pytest.mark.parametrize("name", [TAG, FIELD])
def test_a_name_in_a_chart_is_found_out_unless_it_is_escaped(name):
    """A control: today's charts have names only in their captions, not among their labels."""

    def faults(label):
        return list(faults_in_page(chart(figure([{"name": label}]), name)))

    assert faults(name) == ["a name became markup in a chart"]
    assert faults(chart_text(name)) == []


@pytest.mark.django_db
def test_names_stay_text_in_pages_charts_reports_exports_and_mail(manager, settings, mailoutbox):
    fill_hospital()
    cardiac = Specialty.objects.get(name=hostile("Cardiac"))
    coordinator = make_user("coordinator", Role.COORDINATOR, cardiac)
    plan_and_book(cardiac)

    faults, visited, charts, captions = set(), set(), 0, []
    for user, starts in ((manager, [upload(manager)]), (coordinator, [])):
        for route, response in crawl(client_of(user), *starts):
            visited.add(route)
            if "html" in response["Content-Type"]:
                faults |= {(route, fault) for fault in faults_in_page(response.text)}
                charts += len(FIGURE.findall(response.text))
                captions += map(unescape, CAPTION.findall(response.text))
            elif "Content-Disposition" not in response:
                assert TAG not in response.text, route
            elif formulas_in(response):
                faults.add((route, "a name became a formula"))
    assert faults == set()
    assert charts > 5
    assert any(TAG in caption for caption in captions)
    assert visited >= {
        *("runs:detail", "runs:report", "plans:draft", "plans:report", "plans:csv", "plans:xlsx"),
        *("hospital:schedule_csv", "bookings:priority", "monitoring:overview", "accounts:audit"),
        *("history:review", "history:skipped_rows"),
    }

    settings.EMAIL_HOST = "mail.invalid"
    User.objects.update(email="coordinator@hospital.example")
    mail_notices()
    (mail,) = mailoutbox
    assert mail.message().get_content_type() == "text/plain"
    assert cardiac.name in mail.body
