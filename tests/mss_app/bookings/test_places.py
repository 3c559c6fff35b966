"""The arithmetic of one day, on far more days than tests with a database could visit."""

import random
from collections import Counter

import pytest

from mss_app.bookings.calendar.places import IcuDay, SpecialtyDay
from mss_app.bookings.models import Source, Transfer
from mss_app.hospital.models import Specialty
from tests.support.bookings import MON

SPECIALTIES = {pk: Specialty(pk=pk) for pk in (1, 2, 3)}


def counted(quotas, bookings, transfers, pool_is_open):
    rows = {pk: SpecialtyDay(MON, each, quota=quotas[pk]) for pk, each in SPECIALTIES.items()}
    for pk, source in bookings:
        rows[pk].count(source)
    day = IcuDay(rows, pool_is_open)
    day.transfer(transfers)
    day.share_out()
    return day


def busy_day(chance, quotas, pool_is_open):
    """Places are given, booked and cancelled as the day allows; at last all are asked for."""
    bookings, transfers = [], []
    steps = chance.choices(["book", "give", "cancel"], [3, 2, 1], k=8)
    turns = [(step, chance.choice([1, 2, 3])) for step in steps]
    for step, pk in turns + [("book", pk) for pk in chance.sample([1, 2, 3], 3) for _ in range(7)]:
        places = counted(quotas, bookings, transfers, pool_is_open).places[pk]
        if step == "book" and places.free:
            bookings.append((pk, places.next_source))
        elif step == "give" and places.spare and not pool_is_open:
            receiver = chance.choice([None, pk % 3 + 1])
            transfers.append(Transfer(giver_id=pk, receiver_id=receiver))
        elif step == "cancel" and bookings:
            bookings.remove(chance.choice(bookings))
    return bookings, transfers


@pytest.mark.parametrize("pool_is_open", [False, True])
def test_a_day_in_demand_uses_every_place_once(pool_is_open):
    chance = random.Random(1)
    for _ in range(200):
        quotas = {pk: chance.randrange(3) for pk in SPECIALTIES}
        bookings, transfers = busy_day(chance, quotas, pool_is_open)
        assert len(bookings) == sum(quotas.values())

        held = Counter(quotas)
        held.update(each.receiver_id for each in transfers)
        held.subtract(each.giver_id for each in transfers)
        own = Counter(pk for pk, source in bookings if source == Source.QUOTA)
        assert all(own[pk] <= held[pk] for pk in SPECIALTIES)
        beyond = Counter(pk for pk, _source in bookings) - held
        assert pool_is_open or beyond.total() == held[None]


def test_a_place_lent_to_the_pool_is_not_sold_again_once_the_pool_is_closed():
    """The pool was open when 2 took the only place, which is 1's."""
    day = counted({1: 1, 2: 0, 3: 0}, [(2, Source.POOL)], [], pool_is_open=False)
    assert [each.free for each in day.places.values()] == [0, 0, 0]


def test_a_lowered_quota_undoes_the_newest_gift_first():
    gifts = [Transfer(giver_id=1, receiver_id=2), Transfer(giver_id=1, receiver_id=3)]
    day = counted({1: 1, 2: 0, 3: 0}, [], gifts, pool_is_open=False)
    assert [each.held for each in day.places.values()] == [0, 1, 0]


def test_a_gift_is_void_once_its_giver_or_receiver_uses_another_icu():
    gifts = [Transfer(giver_id=1, receiver_id=9), Transfer(giver_id=9, receiver_id=2)]
    day = counted({1: 1, 2: 0, 3: 0}, [], gifts, pool_is_open=False)
    assert [each.free for each in day.places.values()] == [1, 0, 0]
