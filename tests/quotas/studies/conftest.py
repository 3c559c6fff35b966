import pytest

from quotas import Options
from quotas.studies import make_study
from tests.support.histories import case, history
from tests.support.small_hospitals import schedule


@pytest.fixture
def study():
    """Makes a study of one specialty with three blocks, and 0 to 4 ICU patients a week."""
    icu = [
        case("A", 7 * week + patient % 3, icu=1 + patient % 2, room="OR 1")
        for week, count in enumerate([1, 2, 0, 1, 4, 1, 2, 1])
        for patient in range(count)
    ]
    ward = [case("A", 7 * week + 2, room="OR 1") for week in range(8)]

    def make(name, values=None, *, cases=(*icu, *ward), settings=(), **options):
        options = Options(**{"weeks": 500, "effort": 0.2} | options)
        inputs = history(*cases), schedule("A A A"), *settings
        return make_study(name, *inputs, options=options, values=values)

    return make
