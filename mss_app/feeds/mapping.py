"""Say what a code stands for. The census follows, for the past too."""

from collections.abc import Collection, Mapping

from django.db import transaction
from django.db.models import Q

from mss_app.accounts import audit
from mss_app.accounts.actors import SYSTEM, Actor
from mss_app.accounts.models import Role
from mss_app.census.actions.feed import note_feed_heard
from mss_app.census.state import icus_in_use
from mss_app.feeds.codes import Codes, Meaning, Topic, note_change, recognise
from mss_app.feeds.models import Code, Feed, Movement
from mss_app.feeds.stays import FEED, events_of, update_census
from mss_app.feeds.tallies import lock_feed
from mss_app.hospital.models import Specialty
from mss_app.jobs.models import Job
from mss_app.jobs.queue import enqueue
from mss_app.jobs.work import Work
from mss_app.refusals import Refusal
from simulation.messages import Message

REDERIVE = "feeds.rederive"
CASES_AT_ONCE = 25
"""Messages and bookings wait for no more than these."""
Choices = dict[str, Message | str]


def choice_of(code: Code) -> str:
    """A meaning as a form gives it: `medical`, or `icu:3`."""
    target = code.icu_id or code.specialty_id
    return f"{code.meaning}:{target}" if target else code.meaning


def choices(topic: str) -> Choices:
    found: Choices = {"": Message("Not mapped yet")}
    if topic == Topic.WARD:
        found |= {f"{Meaning.ICU}:{icu.pk}": icu.name for icu in icus_in_use()}
        found[Meaning.NO_ICU.value] = Message("No ICU")
        return found | {Meaning.NOTHING.value: Message("The patient keeps their bed")}
    if topic == Topic.SPECIALTY:
        in_use = Specialty.objects.filter(retired=False)
        found |= {f"{Meaning.SURGICAL}:{each.pk}": each.name for each in in_use}
        found[Meaning.SURGICAL.value] = Message("Another surgical specialty")
        found[Meaning.MEDICAL.value] = Message("Not surgical")
    else:
        found[Meaning.ELECTIVE.value] = Message("Planned admission")
        found[Meaning.EMERGENCY.value] = Message("Emergency admission")
    return found | {Meaning.NOTHING.value: Message("Says nothing about it")}


@transaction.atomic
def map_codes(chosen: Mapping[int, str], *, by: Actor) -> Job | None:
    """By the code's id, one of its topic's `choices`. Gives the job that corrects the census."""
    by.require(Role.MANAGER)
    lock_feed()
    offered = {topic: choices(topic) for topic in Topic.values}
    changed = []
    for code in Code.objects.all():
        before, after = choice_of(code), chosen.get(code.pk, choice_of(code))
        if before == after:
            continue
        names = offered[code.topic]
        if after not in names:
            raise Refusal(
                Message("Choose one of the meanings on offer for %(code)s.", code=code.code)
            )
        code.meaning, _, target = after.partition(":")
        code.icu_id = int(target) if code.meaning == Meaning.ICU else None
        code.specialty_id = int(target) if target and code.topic == Topic.SPECIALTY else None
        code.save()
        label = Message("Stands for")
        audit.record(
            by,
            audit.Area.CENSUS,
            Message("Mapped the feed's code %(code)s", code=code.code),
            before={label: names.get(before, "")},
            after={label: names[after]},
        )
        if code.topic != Topic.WARD or {before, after} != {"", Meaning.NO_ICU}:
            changed.append(code.pk)
    note_change()
    return enqueue(REDERIVE, changed, by=by) if changed else None


def map_by_names() -> None:
    """An ICU or specialty may have been added since its name first came as a code."""
    unmapped = Code.objects.filter(meaning="").exclude(topic=Topic.URGENCY)
    if found := {code.pk: choice_of(code) for code in unmapped if recognise(code)}:
        map_codes(found, by=SYSTEM)


def rederive(work: Work) -> None:
    cases = _cases_with(work.payload)
    for start in range(0, len(cases), CASES_AT_ONCE):
        work.progress(start / len(cases), Message("Correcting the census"))
        with work.storing():
            lock_feed()
            codes = Codes()
            for case_id in cases[start : start + CASES_AT_ONCE]:
                update_census(case_id, events_of(case_id), codes)
    with work.storing():
        feed: Feed = lock_feed()
        if feed.heard_at:
            note_feed_heard(feed.heard_at, by=FEED, icu_ids=Codes().icu_ids)


def _cases_with(code_ids: Collection[int]) -> list[str]:
    """The newest first, since they are today's census. Other codes matter only in an ICU."""

    def texts(topic: str) -> list[str]:
        return list(
            Code.objects.filter(pk__in=code_ids, topic=topic).values_list("code", flat=True)
        )

    icu_wards = Code.objects.filter(icu__isnull=False).values("code")
    in_icu = Q(case_id__in=Movement.objects.filter(ward__in=icu_wards).values("case_id"))
    specialties = texts(Topic.SPECIALTY)
    described = (
        Q(specialty__in=specialties)
        | Q(department__in=specialties)
        | Q(urgency__in=texts(Topic.URGENCY))
    )
    found = Movement.objects.filter(Q(ward__in=texts(Topic.WARD)) | (described & in_icu))
    return list(dict.fromkeys(found.order_by("-pk").values_list("case_id", flat=True)))
