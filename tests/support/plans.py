"""Dates and tables for the tests of drafts and published plans."""

from datetime import timedelta

from mss_app.hospital.clock import today
from mss_app.plans.content import Directory, PlanContent
from simulation.cycles import monday_of

WEEK = [1, 1, 1, 1, 1, 0, 0]


def monday(weeks_ahead=0):
    return monday_of(today()) + timedelta(weeks=weeks_ahead)


def quotas_of(plan):
    return PlanContent.of_version(plan).table(Directory.load())
