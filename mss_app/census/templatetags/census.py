from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from django import template
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from mss_app.census.actions.by_hand import KEEPERS
from mss_app.census.state import IcuState, icus_in_use, states
from mss_app.hospital.models import Unit

register = template.Library()


@register.inclusion_tag("census/parts/age.html", takes_context=True)
def census_age(context: template.Context, of: IcuState | Unit | None = None) -> dict[str, Any]:
    """For every page that rests on the census: how old it is, in one ICU or in each."""
    icus = icus_in_use()
    shown: Iterable[IcuState] = [of] if isinstance(of, IcuState) else states([of] if of else icus)
    may_count = context["user"].role in KEEPERS and not context.get("counts_here")
    return {
        "ages": [(state, state.as_of and _ago(timezone.now() - state.as_of)) for state in shown],
        "named": len(icus) > 1,
        "may_count": may_count and not context.get("on_wall"),
    }


def _ago(age: timedelta) -> str:
    if age < timedelta(minutes=1):
        return _("just now")
    if age < timedelta(hours=1):
        count = age // timedelta(minutes=1)
        text = ngettext("%(count)d minute ago", "%(count)d minutes ago", count)
    elif age < timedelta(days=2):
        count = age // timedelta(hours=1)
        text = ngettext("%(count)d hour ago", "%(count)d hours ago", count)
    else:
        count = age.days
        text = ngettext("%(count)d day ago", "%(count)d days ago", count)
    return text % {"count": count}
