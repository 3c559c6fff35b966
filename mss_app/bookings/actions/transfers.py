"""Hand unused places to another specialty, release them to the pool, or take them back."""

from copy import copy
from datetime import date

from django.db import transaction

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.bookings.actions import checks
from mss_app.bookings.actions.locked_steps import lock_places, tell
from mss_app.bookings.actions.misfits import count_misfits
from mss_app.bookings.actions.serving import serve_waiting_lists
from mss_app.bookings.calendar.days import Day, load_calendar, load_day
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Notice, Transfer
from mss_app.hospital.models import Specialty
from mss_app.refusals import Refusal, Stale
from simulation.messages import Message
from simulation.schedule import MOST_PLACES

ALREADY_TAKEN_BACK = Message("These places have already been taken back.")


@transaction.atomic
def give_places(
    giver: Specialty,
    receiver: Specialty | None,
    day: date,
    places: int = 1,
    *,
    by: Actor,
    seen: int | None = None,
) -> Transfer:
    """Without a receiver, the places go to the pool.

    `seen` is how many the giver believes it holds, which makes the call safe to repeat.
    """
    checks.check_books_for(by, giver)
    checks.check_range(places, 1, MOST_PLACES, "places")
    if receiver:
        _check_receiver(giver, receiver)
    lock_places()
    rules = Rules.load()
    checks.check_ahead(day, rules.today)
    state = load_day(day, rules)
    if seen not in (None, state.places[giver.pk].held):
        raise Stale(Message("This day's places have changed in the meantime. None were given."))
    if receiver and state.places[receiver.pk].shut:
        message = Message("%(specialty)s does not operate on this day.", specialty=receiver.name)
        raise Refusal(message, field="receiver")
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
def take_back(transfer: Transfer, *, by: Actor) -> int:
    """As many of the places as are still unused. Returns how many those are."""
    checks.check_books_for(by, transfer.giver)
    lock_places()
    rules = Rules.load()
    checks.check_ahead(transfer.day, rules.today)
    if (stored := Transfer.objects.filter(pk=transfer.pk).first()) is None:
        raise Stale(ALREADY_TAKEN_BACK)
    if not (unused := unused_of(stored, rules)):
        raise Refusal(Message("These places are in use by now, so they cannot be taken back."))
    _record(_with_places(stored, unused), Message("Took places back"), by)
    stored.places -= unused
    if stored.places:
        stored.save()
    else:
        stored.delete()
    _tell_receiver(stored, Notice.About.TAKEN_BACK)
    serve_waiting_lists([stored.day], rules)
    return unused


def unused_of(transfer: Transfer, rules: Rules | None = None) -> int:
    """Those of its places that nobody has booked, been offered or passed on."""
    rules = rules or Rules.load()
    if transfer.day < rules.today:
        return 0
    given = list(Transfer.objects.filter(day=transfer.day))
    before = load_day(transfer.day, rules)
    for left in range(transfer.places):
        fewer = [_with_places(each, left) if each == transfer else each for each in given]
        after = load_calendar(before.date, before.date, rules=rules, transfers=fewer).day(
            before.date
        )
        if _strain(after, fewer, transfer) <= _strain(before, given, transfer):
            return transfer.places - left
    return 0


def _with_places(transfer: Transfer, places: int) -> Transfer:
    changed = copy(transfer)
    changed.places = places
    return changed


def _strain(day: Day, given: list[Transfer], transfer: Transfer) -> int:
    """Bookings and offers without a place, and what the receiver has given but does not have."""
    strain = count_misfits(day) + sum(not day.kept_for(each) for each in day.offers)
    if receiver := day.places.get(transfer.receiver_id or 0):
        passed_on = sum(each.places for each in given if each.giver_id == transfer.receiver_id)
        strain += passed_on - receiver.handed_over - receiver.released
    return strain


def _check_receiver(giver: Specialty, receiver: Specialty) -> None:
    checks.check_in_use(receiver, "receiver")
    if receiver == giver or receiver.icu_id != giver.icu_id:
        message = Message("Choose another specialty that uses the same ICU.")
        raise Refusal(message, field="receiver")


def _tell_receiver(transfer: Transfer, about: Notice.About) -> None:
    if transfer.receiver_id:
        tell(about, transfer.receiver_id, transfer.day)


def _record(transfer: Transfer, message: Message, by: Actor) -> None:
    details = {
        Message("Date"): transfer.day,
        Message("Specialty"): transfer.giver,
        Message("Receiver"): transfer.receiver or Message("The pool"),
        Message("Places"): transfer.places,
    }
    audit.record(by, audit.Area.BOOKINGS, message, after=details)
