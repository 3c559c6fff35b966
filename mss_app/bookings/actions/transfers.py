"""Hand unused places to another specialty, release them to the pool, or take them back."""

from datetime import date

from django.db import transaction

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.bookings.actions import checks
from mss_app.bookings.actions.locked_steps import lock_places, serve_waiting_lists
from mss_app.bookings.actions.misfits import count_misfits
from mss_app.bookings.calendar.days import Day, load_calendar
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Notice, Transfer
from mss_app.hospital.models import Specialty
from mss_app.refusals import Refusal, Stale
from simulation.messages import Message
from simulation.schedule import MOST_PLACES

ALREADY_TAKEN_BACK = Message("These places have already been taken back.")


@transaction.atomic
def give_places(
    giver: Specialty, receiver: Specialty | None, day: date, places: int = 1, *, by: Actor
) -> Transfer:
    """Without a receiver, the places go to the pool."""
    checks.check_books_for(by, giver)
    checks.check_range(places, 1, MOST_PLACES, "places")
    if receiver:
        _check_receiver(giver, receiver)
    lock_places()
    rules = Rules.load()
    state = _open_day(day, rules)
    if state.pool_is_open:
        raise Refusal(Message("This day's unused places are already in the pool, for all to book."))
    if places > (spare := state.places[giver.pk].spare):
        message = Message("You cannot give more places than are unused: %(count)d.", count=spare)
        raise Refusal(message, field="places")
    transfer = Transfer.objects.create(day=day, giver=giver, receiver=receiver, places=places)
    _record(transfer, Message("Handed places over") if receiver else Message("Released places"), by)
    _tell_receiver(transfer, Notice.About.RECEIVED)
    serve_waiting_lists([day], rules)
    return transfer


@transaction.atomic
def take_back(transfer: Transfer, *, by: Actor) -> None:
    """Possible for as long as nobody has booked the places."""
    checks.check_books_for(by, transfer.giver)
    lock_places()
    rules = Rules.load()
    before = count_misfits(_open_day(transfer.day, rules))
    if not Transfer.objects.filter(pk=transfer.pk).delete()[0]:
        raise Stale(ALREADY_TAKEN_BACK)
    after = _open_day(transfer.day, rules)
    passed_on = transfer.receiver_id and _passed_on(after, transfer.receiver_id)
    if count_misfits(after) > before or passed_on:
        raise Refusal(Message("These places are in use by now, so they cannot be taken back."))
    _record(transfer, Message("Took places back"), by)
    _tell_receiver(transfer, Notice.About.TAKEN_BACK)
    serve_waiting_lists([transfer.day], rules)


def _open_day(day: date, rules: Rules) -> Day:
    checks.check_ahead(day, rules.today)
    return load_calendar(day, day, rules=rules).day(day)


def _passed_on(day: Day, specialty_id: int) -> bool:
    """Whether the specialty has given away more than it now has."""
    given = Transfer.objects.filter(day=day.date, giver=specialty_id)
    places = day.places[specialty_id]
    return sum(each.places for each in given) > places.handed_over + places.released


def _check_receiver(giver: Specialty, receiver: Specialty) -> None:
    checks.check_in_use(receiver, "receiver")
    if receiver == giver or receiver.icu_id != giver.icu_id:
        message = Message("Choose another specialty that uses the same ICU.")
        raise Refusal(message, field="receiver")


def _tell_receiver(transfer: Transfer, about: Notice.About) -> None:
    if transfer.receiver:
        Notice.objects.create(
            about=about, specialty=transfer.receiver, first=transfer.day, last=transfer.day
        )


def _record(transfer: Transfer, message: Message, by: Actor) -> None:
    details = {
        Message("Date"): transfer.day,
        Message("Specialty"): transfer.giver,
        Message("Receiver"): transfer.receiver or Message("The pool"),
        Message("Places"): transfer.places,
    }
    audit.record(by, audit.Area.BOOKINGS, message, after=details)
