"""The way from an empty installation to a published plan that can be booked."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.urls import reverse
from django.utils.translation import gettext as _

from mss_app.accounts.models import Role, User
from mss_app.bookings.presentation.attention import Attention
from mss_app.history.models import Case
from mss_app.hospital.models import Block, Setup
from mss_app.jobs.models import ACTIVE, Job
from mss_app.runs.models import Run


@dataclass(frozen=True)
class Step:
    title: str
    text: str
    action: str
    url: str
    done: bool


def first_steps() -> list[Step]:
    """The last is never done: publishing ends the list."""
    runs = Run.objects.filter(kind=Run.Kind.COMPARISON).values_list("pk", flat=True)
    finished = runs.filter(job__status=Job.Status.DONE).first()
    running = runs.filter(job__status__in=ACTIVE).first()
    upload = reverse("history:upload")
    return [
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
        ),
        Step(
            _("Compare plans"),
            _("We work out quotas, and simulate what they gain for the ICU and cost in waiting."),
            _("Watch the comparison") if running else _("Start a comparison"),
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
