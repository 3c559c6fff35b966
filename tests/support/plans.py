"""Dates, tables and steps for the tests of drafts and published plans."""

import re
from dataclasses import replace
from datetime import timedelta
from html import unescape

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from mss_app.accounts.actors import SYSTEM
from mss_app.hospital.clock import today
from mss_app.hospital.models import Unit
from mss_app.hospital.names import ensure_specialties
from mss_app.jobs.models import Job
from mss_app.jobs.queue import claim_next
from mss_app.jobs.work import Work
from mss_app.plans.content import Directory, PlanContent
from mss_app.plans.drafts import content_of, open_draft
from mss_app.plans.proposals import proposal_of_table
from mss_app.plans.publishing import publish
from simulation.cycles import monday_of

WEEK = [1, 1, 1, 1, 1, 0, 0]
ENOUGH = {"Cardiac": [2, 2, 2, 2, 2, 0, 0], "General": WEEK, "Urology": [0] * 7}
"""Places for all ICU patients of the small history."""


def monday(weeks_ahead=0):
    return monday_of(today()) + timedelta(weeks=weeks_ahead)


def quotas_of(plan):
    return PlanContent.of_version(plan).table(Directory.load())


def make_draft(table=ENOUGH, name="Agreed"):
    return open_draft(proposal_of_table(table), by=SYSTEM, name=name)


def publish_standby(table=ENOUGH, level=8, *, daily=None, starts_on=None, **rule):
    """In force since this Monday, with one level for all ICUs; `rule` is the rest of `Standby`."""
    ensure_specialties(table)
    icus = Unit.objects.filter(is_icu=True, retired=False)
    proposal = proposal_of_table(table, {"levels": {icu.name: level for icu in icus}, **rule})
    if daily:
        ids = Directory.load().specialty_ids
        figures = {"plan": {"daily": daily}, "baseline": {}, "specialty_ids": ids}
        proposal = replace(proposal, figures=figures)
    return publish(proposal, starts_on or monday(), by=SYSTEM, backdated=True)


def saved_content(draft):
    draft.refresh_from_db()
    return content_of(draft, Directory.load())


def saved_quotas(draft):
    return saved_content(draft).table(Directory.load())


def typed(draft, table=ENOUGH, **fields):
    """What the editor's form sends when it shows these quotas."""
    ids = Directory.load().specialty_ids
    cells = {
        f"quota-{ids[name]}-{day}": places
        for name, row in table.items()
        for day, places in enumerate(row)
    }
    return {"revision": draft.revision, **cells, **fields}


def press_publish(client, url, **choices):
    """As a user does: choose, read what the page says will happen, and confirm."""
    choices = {"starts_on": monday(), **choices}
    seen = client.post(url, choices).context["shown"]
    return client.post(url, {**choices, "seen": seen, "action": "publish"})


def url(name, *arguments):
    return reverse(f"plans:{name}", args=arguments)


def opened(client, name, *arguments):
    """The page, once it has its figures."""
    return client.get(url(name, *arguments), {"figures": "now"})


def scores(response):
    """The scoreboard's texts, by the name of the plan and the heading."""
    board = response.context["rating"].scoreboard()
    return {
        row.head.text: dict(zip(board.columns[1:], (c.text for c in row.cells), strict=True))
        for row in board.rows
    }


def words(response):
    """The page's text, with single spaces."""
    assert response.status_code == 200
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", response.text)).split())


def count_queries(ask, *arguments):
    """Of the second of two requests, when the hospital is built."""
    assert ask(*arguments).status_code == 200
    with CaptureQueriesContext(connection) as queries:
        ask(*arguments)
    return len(queries)


def work_off_jobs():
    while job := claim_next(Job.objects.all()):
        Work(job).run()
