from itertools import product

import numpy as np
import pytest

from quotas import Limits, Options, PlaceLimit, mend, optimise, score
from quotas.limits.bounds import PlaceBounds
from quotas.patients.amounts import fewest_places
from simulation import Demand, InputError
from tests.support.bed_hospitals import tight, with_beds
from tests.support.small_hospitals import by_hand, specialty

LOOSE = Options(demand="steady", max_list_change=10, max_delay_days=30, effort=0.1)
HOSPITAL = by_hand(["A A A", "B B B"], specialty("A", 3, 1), specialty("B", 2, 1, nights=2))


def padded(*rows):
    return np.pad(rows, ((0, 0), (0, 7 - len(rows[0]))))


@pytest.mark.parametrize("seed", range(6))
def test_no_table_that_fits_has_fewer_changes(seed):
    rng = np.random.default_rng(seed)
    given = padded(*rng.integers(0, 4, (2, 3)))
    limits = Limits(
        places=(PlaceLimit("A", (int(rng.integers(3)),), maximum=0),),
        daily_icu_total=dict.fromkeys(range(3), 2 + seed % 2),
    )
    bounds, fewest = PlaceBounds.of(HOSPITAL, limits), fewest_places(HOSPITAL, Demand.STEADY, 2)
    tables = (padded(cells[:3], cells[3:]) for cells in product(range(3), repeat=6))
    fitting = [t for t in tables if bounds.hold(t) and (t.sum(axis=1) >= fewest).all()]
    mended = mend(HOSPITAL, given, limits, LOOSE).places.icu
    assert any((mended == table).all() for table in fitting)
    assert (mended != given).sum() == min((table != given).sum() for table in fitting)


def test_the_places_of_a_block_that_has_gone_move_to_one_other_day():
    hospital = by_hand(["A . A A"], specialty("A", 4, max_per_block=3))
    mended = mend(hospital, padded([1, 2, 1, 0]), options=LOOSE).places.icu
    assert mended.tolist() == padded([1, 0, 1, 2]).tolist()


def test_a_table_that_fits_comes_back_as_it_is():
    table = padded([2, 2, 0], [2, 2, 2])
    assert mend(HOSPITAL, table, options=LOOSE).places.icu.tolist() == table.tolist()


def test_a_table_of_another_shape_is_refused():
    with pytest.raises(InputError, match="a row for each of the 2 specialties"):
        mend(HOSPITAL, padded([1]))


def test_close_to_a_table_only_a_clear_gain_changes_a_cell():
    hospital = by_hand(["A A A A"], specialty("A", 2))

    def close_to(row):
        return optimise(hospital, "quotas", options=LOOSE, close_to=padded(row)).places.icu[0, :4]

    assert close_to([0, 1, 0, 1]).tolist() == [0, 1, 0, 1]
    assert close_to([1, 1, 0, 0]).tolist() == [1, 1, 0, 0]
    assert sorted(close_to([0, 0, 2, 0])) == [0, 0, 1, 1]


def test_quotas_get_more_places_for_a_tightened_delay():
    hospital, options = with_beds(tight(), None), Options(release="off", effort=0.1)
    limits = Limits(max_delay_days={"B": 0.8})
    usual, sooner = (optimise(hospital, "quotas", each, options) for each in (Limits(), limits))
    broken = score(hospital, usual.places, options, limits=limits)["broken_limits"]
    assert [(each["limit"], each["specialty"]) for each in broken] == [("max_delay_days", "B")]
    assert score(hospital, sooner.places, options, limits=limits)["broken_limits"] == []
    assert sooner.places.icu[0].tolist() == usual.places.icu[0].tolist()
