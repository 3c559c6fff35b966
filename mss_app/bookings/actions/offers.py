"""A coordinator's answer to a place at short notice."""

from django.db import transaction
from django.utils import timezone

from mss_app.accounts.actors import Actor
from mss_app.bookings.actions import checks
from mss_app.bookings.actions.locked_steps import booking_of, lock_places
from mss_app.bookings.actions.serving import end_offer, give_place, serve_waiting_lists
from mss_app.bookings.actions.taking_a_place import QuotaFull, source_on
from mss_app.bookings.calendar.days import load_day
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Booking, Offer
from mss_app.bookings.refusals import NotFound, OfferClosed
from simulation.messages import Message


@transaction.atomic
def accept_offer(offer: Offer, *, by: Actor) -> Booking:
    """Books the place. If the operation had another day, it gives that one up."""
    offer = _locked(offer, by)
    booking = booking_of(offer)
    if offer.status == Offer.Status.ACCEPTED and booking and booking.day == offer.day:
        return booking
    _check_open(offer)
    rules = Rules.load()
    day = load_day(offer.day, rules)
    if not (source := source_on(day, offer, rules.today)):
        raise QuotaFull(offer.specialty, day, rules)
    message = Message("Accepted a place at short notice")
    booking, freed = give_place(offer, day, source, message, rules, by)
    serve_waiting_lists(freed | {offer.day}, rules)
    return booking


@transaction.atomic
def decline_offer(offer: Offer, *, by: Actor) -> None:
    """The operation keeps the day that it has, and the place passes on."""
    offer = _locked(offer, by)
    if offer.status != Offer.Status.DECLINED:
        _check_open(offer)
        end_offer(offer, Offer.Status.DECLINED, Message("Declined a place at short notice"), by)
        serve_waiting_lists([offer.day], Rules.load())


def _locked(offer: Offer, by: Actor) -> Offer:
    lock_places()
    fresh = Offer.objects.visible_to(by).select_related("specialty").filter(pk=offer.pk).first()
    if fresh is None:
        raise NotFound
    checks.check_books_for(by, fresh.specialty)
    return fresh


def _check_open(offer: Offer) -> None:
    if offer.status in (Offer.Status.ACCEPTED, Offer.Status.DECLINED):
        raise OfferClosed(Message("This offer has already been answered."))
    if offer.status == Offer.Status.WITHDRAWN:
        raise OfferClosed(Message("This offer has been withdrawn."))
    if offer.status == Offer.Status.EXPIRED or offer.deadline <= timezone.now():
        raise OfferClosed(Message("This offer has run out."))
