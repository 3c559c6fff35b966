from django import forms
from django.utils.translation import gettext_lazy as _

from mss_app.accounts.edit_forms import EditForm
from mss_app.hospital.models import NAME_LENGTH

MOST_AT_ONCE = 200


class RoomForm(EditForm):
    name = forms.CharField(label=_("Name"), max_length=NAME_LENGTH)


class NewRoomsForm(forms.Form):
    name = forms.CharField(
        label=_("Names of the new rooms"),
        help_text=_("One on each line, in the order in which the schedule is to show them."),
        widget=forms.Textarea({"rows": 5}),
    )

    def clean_name(self) -> list[str]:
        names = [line for line in self.cleaned_data["name"].splitlines() if line.strip()]
        if len(names) > MOST_AT_ONCE:
            problem = _("Add at most %(most)d rooms at a time.")
            raise forms.ValidationError(problem, params={"most": MOST_AT_ONCE})
        return names


class PositionForm(forms.Form):
    position = forms.IntegerField(min_value=0)
