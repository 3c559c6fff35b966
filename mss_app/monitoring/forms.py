from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from mss_app.monitoring.period import MOST_DAYS, Period
from mss_app.pages.forms import DateInput, validate_year


class PeriodForm(forms.Form):
    """For a query string. Without one, it holds the usual period."""

    first = forms.DateField(label=_("From"), widget=DateInput, validators=[validate_year])
    last = forms.DateField(label=_("To"), widget=DateInput, validators=[validate_year])

    def __init__(self, query: QueryDict, usual: Period, prefix: str | None = None) -> None:
        super().__init__({}, prefix=prefix)
        self.data = {
            self.add_prefix(name): query.get(self.add_prefix(name)) or day.isoformat()
            for name, day in vars(usual).items()
        }

    def clean(self) -> dict[str, Any]:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if self.errors or not first or not last:
            return self.cleaned_data
        if last < first:
            self.add_error("last", _("This date lies before the first one."))
        elif Period(first, last).days > MOST_DAYS:
            self.add_error("last", _("Ask for at most %(days)d days.") % {"days": MOST_DAYS})
        return self.cleaned_data

    @property
    def period(self) -> Period | None:
        return Period(**self.cleaned_data) if self.is_valid() else None
