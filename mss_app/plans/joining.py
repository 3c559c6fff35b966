"""When two specialties are merged, their quotas join in a new version."""

from dataclasses import replace

from mss_app.accounts.actors import Actor
from mss_app.hospital import clock
from mss_app.hospital.models import Specialty
from mss_app.plans.in_force import all_terms
from mss_app.plans.proposals import proposal_of_version
from mss_app.plans.publishing import publish
from mss_app.plans.scoring import rated
from simulation.cycles import monday_of
from simulation.messages import Message


def publish_joined_quotas(old: Specialty, new: Specialty, by: Actor, **_signal: object) -> None:
    """One version for the plan in force, and one for each that is to follow it."""
    today = clock.today()
    live = [t.plan for t in reversed(all_terms()) if t.status(today) in ("in_force", "upcoming")]
    while live and not live[0].quotas.filter(specialty=old).exists():
        del live[0]
    for plan in live:
        origin = Message(
            "Version %(version)d, with %(old)s merged into %(new)s",
            version=plan.version,
            old=old.name,
            new=new.name,
        )
        publish(
            replace(rated(proposal_of_version(plan)), origin=origin),
            max(plan.starts_on, monday_of(today)),
            by=by,
            note=plan.note,
        )
