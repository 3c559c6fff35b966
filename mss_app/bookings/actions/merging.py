"""When one specialty joins another: what cannot simply be pointed at the other."""

from django.db.models import Q

from mss_app.bookings.actions.locked_steps import end_waiting, lock_places
from mss_app.bookings.actions.past import close_this_week
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Booking, Offer, Transfer, WaitingEntry
from mss_app.hospital.models import Specialty
from mss_app.refusals import Refusal
from simulation.messages import Message


def prepare_merging(old: Specialty, new: Specialty, **_signal: object) -> None:
    lock_places()
    rules = Rules.load()
    for each in rules.exceptions:
        if each.specialty_id in (old.pk, new.pk) and each.last >= rules.today:
            raise Refusal(
                Message(
                    "A changed quota of %(specialty)s holds until %(day)s. Withdraw it first, and "
                    "enter it again for both together.",
                    specialty=rules.specialties[each.specialty_id].name,
                    day=each.last,
                )
            )
    booked = Booking.objects.active().exclude(case_id="")
    taken = set(booked.filter(specialty=new).values_list("case_id", "operation"))
    for case_id, operation, day in booked.filter(specialty=old).values_list(
        "case_id", "operation", "day"
    ):
        if (case_id, operation) in taken:
            raise Refusal(
                Message(
                    "The booking of %(specialty)s on %(day)s has a number that both specialties "
                    "have booked. Cancel or renumber one of the two first.",
                    specialty=old.name,
                    day=day,
                )
            )
    awaiting = [*WaitingEntry.objects.all(), *Offer.objects.open()]
    taken |= {(each.case_id, each.operation) for each in awaiting if each.specialty_id == new.pk}
    for entry in awaiting:
        if entry.specialty_id == old.pk and (entry.case_id, entry.operation) in taken:
            end_waiting(entry)
    close_this_week(rules)
    Transfer.objects.filter(Q(giver=old, receiver=new) | Q(giver=new, receiver=old)).delete()
