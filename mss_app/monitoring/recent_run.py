from datetime import timedelta

from django.db import transaction

from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role
from mss_app.history.period import choose_period
from mss_app.hospital.clock import today
from mss_app.monitoring.period import history_period
from mss_app.plans.from_runs import options_of
from mss_app.plans.in_force import plan_in_force
from mss_app.runs.actions import start_run
from mss_app.runs.models import Run
from mss_app.runs.options import usual_options
from mss_app.runs.renamed import todays_limits
from simulation.cycles import monday_of

RECENT_WEEKS = 26


@transaction.atomic
def run_on_recent_data(*, by: Actor) -> Run:
    """Base plans on the history's last half year, and compare under the limits in force."""
    by.require(Role.MANAGER)
    if history := history_period():
        choose_period(monday_of(history.last) - timedelta(weeks=RECENT_WEEKS), None, by=by)
    plan = plan_in_force(today())
    if plan is None or plan.run is None:
        return start_run(usual_options(), by=by, curve=True)
    return start_run(options_of(plan.run), todays_limits(plan.run), by=by, curve=True)
