"""Run by today's version on upgraded data: open every page as every role, and let time work."""

import json

import django
from django.conf import settings


def use():
    from mss_app.accounts.actors import SYSTEM
    from mss_app.accounts.models import User
    from mss_app.bookings.actions.follow_up import follow_up
    from mss_app.bookings.models import Booking, Offer
    from mss_app.census.actions.beds import enter_count
    from mss_app.hospital.names import first_icu
    from tests.support.hospital import client_of
    from tests.support.routes import crawl

    settings.ALLOWED_HOSTS.append("testserver")
    opened = {
        route for user in User.objects.all() for route, _ in crawl(client_of(user), per_route=2)
    }
    # An empty ICU and willing patients: all that standby needs, except a plan.
    Booking.objects.update(short_notice=True)
    enter_count(first_icu(), 0, 0, by=SYSTEM)
    follow_up()
    return {"opened": sorted(opened), "standby": Offer.objects.filter(kind="standby").count()}


if __name__ == "__main__":
    django.setup()
    print(json.dumps(use()))
