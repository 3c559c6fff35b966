"""The way from an empty installation to a published plan that can be booked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.urls import reverse
from django.utils.translation import gettext as _

from mss_app.accounts.models import Role, User
from mss_app.bookings.presentation.attention import Attention
from mss_app.census.log import has_icu_log
from mss_app.history.models import Case
from mss_app.hospital.models import Block, Setup, Unit, machine_time_zone
from mss_app.jobs.models import ACTIVE, Job
from mss_app.runs.models import Run


@dataclass(frozen=True)
class Step:
    title: str
    text: str
    action: str
    url: str
    done: bool
    other_ways: Sequence[tuple[str, str]] = ()
    """Each a label and an address."""
    optional: bool = False


def first_steps() -> list[Step]:
    """The last is never done: publishing ends the list."""
    runs = Run.objects.filter(kind=Run.Kind.COMPARISON).values_list("pk", flat=True)
    finished = runs.filter(job__status=Job.Status.DONE).first()
    running = runs.filter(job__status__in=ACTIVE).first()
    upload, icus = reverse("history:upload"), Unit.objects.filter(is_icu=True, retired=False)
    without_beds = icus.filter(beds=None).first()
    setup = Setup.load()
    return [
        Step(
            _("Set your time zone and public holidays"),
            _("The times in your files are read in that zone, so set it before you load them."),
            _("Open the hospital's settings"),
            reverse("hospital:overview"),
            setup.time_zone not in ("UTC", machine_time_zone()) or bool(setup.holiday_region),
            optional=True,
        ),
        Step(
            _("Load the history"),
            _(
                "Export a year or two of operations with their ICU and ward stays, as CSV or "
                "Excel. You see how the file was read before anything is stored."
            ),
            _("Upload the history"),
            upload,
            Case.objects.exists(),
        ),
        Step(
            _("Load the schedule"),
            _("Which specialty has which room on which day. Upload it, or fill in the grid."),
            _("Upload the schedule"),
            upload,
            Block.objects.exists(),
            [
                (_("Propose it from the history"), reverse("history:propose_schedule")),
                (_("Fill in the grid"), reverse("hospital:schedule")),
            ],
        ),
        Step(
            _("Enter the ICU's beds"),
            _("With them, a run counts the operations that are cancelled for want of a bed."),
            _("Enter the beds"),
            reverse("hospital:unit", args=[without_beds.pk]) if without_beds else "",
            not without_beds and icus.exists(),
            optional=True,
        ),
        Step(
            _("Load the ICU log"),
            _(
                "One row for each stay in the ICU, with or without surgery. With it and the beds, "
                "a run also finds a plan with standby places."
            ),
            _("Upload the ICU log"),
            upload,
            has_icu_log(),
            optional=True,
        ),
        Step(
            _("Compare plans"),
            _("We work out quotas, and simulate what they gain for the ICU and cost in delay."),
            _("Watch the run") if running else _("Start a run"),
            reverse("runs:detail", args=[running]) if running else reverse("runs:new"),
            finished is not None,
        ),
        Step(
            _("Publish a plan"),
            _("Take a plan as it is, or adjust it first. Then coordinators can book places."),
            _("Choose a plan"),
            reverse("runs:detail", args=[finished]) if finished else reverse("runs:list"),
            False,
        ),
    ]


def next_step(steps: Sequence[Step]) -> Step:
    return next(step for step in steps if not (step.done or step.optional))


def left_to_set_up() -> Iterator[Attention]:
    """What daily work needs besides a plan. A hospital with a name may have chosen no holidays."""
    coordinators = User.objects.filter(role=Role.COORDINATOR, is_active=True)
    if not coordinators.filter(specialties__isnull=False).exists():
        text = _("Add the specialties' coordinators, so that they can book places.")
        yield Attention(text, reverse("accounts:users"), "info")
    setup = Setup.load()
    if not (setup.name or setup.holiday_region):
        text = _(
            "Enter your hospital's name and public holidays. Until then, places can be booked on "
            "holidays too."
        )
        yield Attention(text, reverse("hospital:overview"), "info")
    if icu := Unit.objects.filter(is_icu=True, retired=False, beds=None).first():
        text = _("Enter the beds of %(icu)s, so that each day's risk can be worked out.")
        yield Attention(text % {"icu": icu.name}, reverse("hospital:unit", args=[icu.pk]), "info")
