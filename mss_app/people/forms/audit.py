from datetime import date, datetime, time, timedelta
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from mss_app.accounts.models import AuditEntry, Sighting, Token, User
from mss_app.pages.forms import DateInput, validate_year

Via = AuditEntry.Via
Area = AuditEntry.Area
CHANGES = "changes"


class AuditFilter(forms.Form):
    area = forms.ChoiceField(
        label=_("Area"),
        choices=[("", _("All areas")), (CHANGES, _("All changes")), *Area.choices],
        required=False,
    )
    who = forms.ChoiceField(label=_("Who"), required=False)
    first = forms.DateField(
        label=_("From"), required=False, widget=DateInput, validators=[validate_year]
    )
    last = forms.DateField(
        label=_("Until"), required=False, widget=DateInput, validators=[validate_year]
    )
    case_id = forms.CharField(label=_("Case number"), required=False, max_length=100)
    page = forms.IntegerField(
        min_value=1, max_value=10**6, required=False, widget=forms.HiddenInput
    )
    # Keeps the pages still while the log grows, which reading it can cause.
    newest = forms.IntegerField(
        min_value=0, max_value=2**62, required=False, widget=forms.HiddenInput
    )

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        users = User.objects.values_list("username", flat=True)
        tokens = dict.fromkeys(Token.objects.values_list("name", flat=True))
        who: Any = self.fields["who"]
        who.choices = [
            ("", _("Anybody")),
            *((f"{via}:", via.label) for via in (Via.COMMAND, Via.SYSTEM, Via.FEED)),
            (_("Users"), [(f"{Via.USER}:{name}", name) for name in users]),
            (_("API tokens"), [(f"{Via.TOKEN}:{name}", name) for name in tokens]),
        ]

    def entries(self) -> QuerySet[AuditEntry]:
        chosen, found = self.cleaned_data, AuditEntry.objects.all()
        if chosen["area"] == CHANGES:
            found = found.exclude(area__in=[Area.LOGINS, Area.SEEN])
        elif chosen["area"]:
            found = found.filter(area=chosen["area"])
        if number := chosen["case_id"]:
            changed = AuditEntry.objects.filter(case_id=number).order_by().values("pk")
            seen = Sighting.objects.filter(case_id=number).values("entry")
            found = found.filter(pk__in=changed.union(seen))
        if chosen["newest"]:
            found = found.filter(pk__lte=chosen["newest"])
        if chosen["who"]:
            via, _colon, actor = chosen["who"].partition(":")
            found = found.filter(via=via)
            found = found if via == Via.FEED else found.filter(actor=actor)
        if chosen["first"]:
            found = found.filter(at__gte=_local_midnight(chosen["first"]))
        if chosen["last"]:
            found = found.filter(at__lt=_local_midnight(chosen["last"] + timedelta(days=1)))
        return found


def _local_midnight(day: date) -> datetime:
    return timezone.make_aware(datetime.combine(day, time.min))
