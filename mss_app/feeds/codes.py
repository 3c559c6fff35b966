"""What the sender's codes for wards, specialties and urgency stand for."""

from collections.abc import Iterable, Iterator

from django.db.models import F
from django.utils import timezone

from mss_app.census.state import icus_in_use
from mss_app.feeds.events import Event
from mss_app.feeds.models import Code, Feed
from mss_app.hospital.names import specialties_by_name
from mss_app.reading.spelling import ByName

Topic, Meaning = Code.Topic, Code.Meaning
MOST_CODES = 1000
"""Of each topic. A sender that puts something else into a field cannot fill the table."""
_ADMISSION_TYPES = {
    # HL7's table 0007: accident, emergency, urgent; elective, routine.
    **dict.fromkeys("AEU", Meaning.EMERGENCY),
    **dict.fromkeys("CR", Meaning.ELECTIVE),
}


def codes_in(event: Event) -> Iterator[tuple[str, str]]:
    for topic, text in (
        (Topic.WARD, event.ward),
        (Topic.SPECIALTY, event.specialty),
        (Topic.SPECIALTY, event.department),
        (Topic.URGENCY, event.urgency),
    ):
        if text:
            yield topic.value, text


class Codes:
    """All of them, as they were at one version."""

    def __init__(self) -> None:
        self._known = {(each.topic, each.code): each for each in Code.objects.all()}

    def get(self, topic: str, text: str | None) -> Code:
        return self._known.get((topic, text or "")) or Code()

    @property
    def icu_ids(self) -> set[int]:
        """The ICUs that the feed speaks of."""
        return {code.icu_id for code in self._known.values() if code.icu_id}

    def note(self, events: Iterable[Event]) -> None:
        """List the codes that are new. Call this under the feed's lock."""
        for topic, text in {key for event in events for key in codes_in(event)} - {*self._known}:
            code = Code(topic=topic, code=text, first_seen_at=timezone.now())
            if recognise(code) or sum(known == topic for known, _ in self._known) < MOST_CODES:
                code.save()
                self._known[topic, text] = code
                note_change()


def recognise(code: Code) -> bool:
    """Fill in the meaning of a code that needs no mapping, and say whether it is one."""
    if code.topic == Topic.WARD:
        code.icu = ByName((icu.name, icu) for icu in icus_in_use()).get(code.code)
        code.meaning = Meaning.ICU if code.icu else ""
    elif code.topic == Topic.SPECIALTY:
        code.specialty = specialties_by_name().get(code.code)
        code.meaning = Meaning.SURGICAL if code.specialty else ""
    else:
        code.meaning = _ADMISSION_TYPES.get(code.code.upper(), "")
    return bool(code.meaning)


def note_change() -> None:
    Feed.objects.update(codes_version=F("codes_version") + 1)
