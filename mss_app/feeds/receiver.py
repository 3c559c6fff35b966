"""Takes one frame at a time, and gives its answer once all is committed."""

import logging
import time
from collections import Counter
from datetime import datetime, timedelta
from threading import Event, Lock
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac

from mss_app.census.actions.feed import note_feed_heard
from mss_app.feeds.codes import Codes, Topic
from mss_app.feeds.hl7.adt import Adt, trigger_of
from mss_app.feeds.hl7.answers import answer, answer_code
from mss_app.feeds.hl7.faults import Fault, Unreadable
from mss_app.feeds.hl7.frames import Frame
from mss_app.feeds.hl7.segments import Segments, read_segments
from mss_app.feeds.models import Feed
from mss_app.feeds.stays import FEED
from mss_app.feeds.storing import store_events, store_merge
from mss_app.feeds.tallies import Outcome, count, lock_feed
from mss_app.hospital.clock import hospital_zone
from mss_app.jobs.patience import REQUEST_SECONDS, patience
from mss_app.jobs.work import DATABASE_AWAY

logger = logging.getLogger(__name__)

VOUCH_EVERY = timedelta(seconds=10)
"""How often the census is told that it is current. That costs more than a message does."""
RETRY_SECONDS = 20
PAUSE_SECONDS = 0.5


class Receiver:
    """One for all connections."""

    def __init__(self) -> None:
        self.stopping = Event()
        self._turn = Lock()
        self._uncounted: Counter[str] = Counter()
        self._counting = Lock()
        self._known: tuple[int, Codes, ZoneInfo] | None = None
        self._vouched_at: datetime | None = None

    def take(self, frame: Frame) -> bytes:
        """Never raises, so that no message can block those after it."""
        message, fault = None, None
        try:
            message = read_segments(frame.content)
            if frame.too_large:
                raise Unreadable(Fault.TOO_LARGE)
            self._store_patiently(message, frame.content)
        except Unreadable as error:
            fault = Fault.TOO_LARGE if frame.too_large else error.fault
        except Exception:
            logger.exception("A message met an error in the program")
            fault = Fault.CRASH
        if fault:
            logger.warning("A message was not taken: %s", fault.value)
            self.count_later(fault)
        return answer(message, fault, settings.HL7_ACK)

    def count_later(self, what: str) -> None:
        """Refusing must be quick, and must work while the database does not."""
        with self._counting:
            self._uncounted[what] += 1

    def store_counts(self) -> None:
        with self._counting:
            waiting = self._uncounted.copy()
        if waiting:
            with transaction.atomic():
                lock_feed()
                now = timezone.now()
                for what, times in waiting.items():
                    count(what, now.astimezone(hospital_zone()).date(), now, times)
            with self._counting:
                self._uncounted -= waiting

    def _store_patiently(self, message: Segments, content: bytes) -> None:
        """A sender that hears no answer repeats nothing, so its message waits however long."""
        will_repeat = answer_code(message.header, Fault.DATABASE, settings.HL7_ACK)
        give_up_at = time.monotonic() + RETRY_SECONDS if will_repeat else float("inf")
        while True:
            try:
                return self._store(message, content)
            except DATABASE_AWAY:
                connection.close()
                if time.monotonic() > give_up_at or self.stopping.wait(PAUSE_SECONDS):
                    raise Unreadable(Fault.DATABASE) from None

    def _store(self, message: Segments, content: bytes) -> None:
        with self._turn, patience(REQUEST_SECONDS):
            try:
                with transaction.atomic():
                    self._apply(message, content, timezone.now())
            except BaseException:
                self._forget()  # it may hold codes that were rolled back
                raise

    def _apply(self, message: Segments, content: bytes, now: datetime) -> None:
        feed, trigger = lock_feed(), trigger_of(message)
        is_due = not (self._vouched_at and timedelta() <= now - self._vouched_at < VOUCH_EVERY)
        if self._known is None or feed.codes_version != self._known[0] or is_due:
            self._known = feed.codes_version, Codes(), hospital_zone()
        _, codes, zone = self._known
        outcome = Outcome.IRRELEVANT
        if trigger is not None:
            icu_ids = codes.icu_ids
            adt = Adt(message, trigger, zone, now, settings.HL7_CASE_FIELD == "PID-18")
            outcome = _store_adt(adt, content, codes)
            if is_due or icu_ids != codes.icu_ids:
                Feed.objects.update(heard_at=now)
                note_feed_heard(now, by=FEED, icu_ids=codes.icu_ids)
                self._vouched_at = now
        count(outcome, now.astimezone(zone).date(), now)

    def _forget(self) -> None:
        self._known = self._vouched_at = None


def _store_adt(adt: Adt, content: bytes, codes: Codes) -> Outcome:
    merges, events = list(adt.merges()), list(adt.events())
    unnumbered = [event for event in events if not event.case_id]
    codes.note(unnumbered)
    wards = {ward for event in unnumbered for ward in (event.ward, event.previous_ward)}
    if any(codes.get(Topic.WARD, ward).icu_id for ward in wards):
        raise Unreadable(Fault.NO_CASE)
    events = [event for event in events if event.case_id]
    if not (merges or events):
        return Outcome.IRRELEVANT
    fingerprint = salted_hmac(__name__, content.strip(), algorithm="sha256").hexdigest()[:32]
    changed = [store_merge(merge, codes, adt.received_at) for merge in merges]
    changed.append(store_events(events, fingerprint, codes, adt.received_at))
    return Outcome.STORED if any(changed) else Outcome.REPEATED
