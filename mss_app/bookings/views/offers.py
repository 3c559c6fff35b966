"""Answer a place at short notice."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from mss_app.accounts.access import PageRequest
from mss_app.bookings.actions.offers import accept_offer, decline_offer
from mss_app.bookings.models import Offer
from mss_app.bookings.views.shared import those_who_book
from mss_app.pages.forms import refusals_as_messages
from mss_app.refusals import spelled


@those_who_book
@require_POST
def answer(request: PageRequest, pk: int, *, accept: bool) -> HttpResponse:
    offer = get_object_or_404(Offer.objects.visible_to(request.actor), pk=pk)
    with refusals_as_messages(request):
        if accept:
            accept_offer(offer, by=request.actor)
            done = _("The ICU place is booked for %(day)s.") % {"day": spelled(offer.day)}
        else:
            decline_offer(offer, by=request.actor)
            done = _("The offer is declined, and passes on.")
        messages.success(request, done)
    return redirect("bookings:specialty", offer.specialty_id)
