from datetime import date, datetime, time, timedelta
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from mss_app.accounts.models import AuditEntry, Token, User
from mss_app.pages.forms import DateInput, validate_year

Via = AuditEntry.Via
# Further out, adding a day or a time zone's offset can leave the calendar.


class AuditFilter(forms.Form):
    area = forms.ChoiceField(
        label=_("Area"), choices=[("", _("All areas")), *AuditEntry.Area.choices], required=False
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

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        users = User.objects.values_list("username", flat=True)
        tokens = dict.fromkeys(Token.objects.values_list("name", flat=True))
        who: Any = self.fields["who"]
        who.choices = [
            ("", _("Anybody")),
            *((f"{via}:", via.label) for via in (Via.COMMAND, Via.SYSTEM)),
            (_("Users"), [(f"{Via.USER}:{name}", name) for name in users]),
            (_("API tokens"), [(f"{Via.TOKEN}:{name}", name) for name in tokens]),
        ]

    def entries(self) -> QuerySet[AuditEntry]:
        chosen, found = self.cleaned_data, AuditEntry.objects.all()
        found = found.filter(**{name: chosen[name] for name in ("area", "case_id") if chosen[name]})
        if chosen["who"]:
            via, _colon, actor = chosen["who"].partition(":")
            found = found.filter(via=via, actor=actor)
        if chosen["first"]:
            found = found.filter(at__gte=_local_midnight(chosen["first"]))
        if chosen["last"]:
            found = found.filter(at__lt=_local_midnight(chosen["last"] + timedelta(days=1)))
        return found


def _local_midnight(day: date) -> datetime:
    return timezone.make_aware(datetime.combine(day, time.min))
