from typing import Any

from django import forms
from django.conf import settings
from django.db.models import Q
from django.http import QueryDict
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from mss_app.accounts.edit_forms import EditForm
from mss_app.accounts.models import Role, User
from mss_app.hospital.models import Specialty
from mss_app.people.forms.passwords import PasswordForm, username_field
from mss_app.people.users import user_values

DUTIES = {
    Role.MANAGER: _("Plans, publishes and sets everything up. Sees all case numbers."),
    Role.COORDINATOR: _("Books ICU places for their own specialties."),
    Role.ICU: _("Keeps the census, and gives each patient a yes or no. Sees all case numbers."),
    Role.VIEWER: _("Sees quotas and counts, but no case numbers."),
}


def _roles() -> list[tuple[str, str]]:
    return [
        (role, format_html("<span>{}<small>{}</small></span>", role.label, duty))
        for role, duty in DUTIES.items()
    ]


class ContactFields(forms.Form):
    email = forms.EmailField(
        label=_("E-mail address (optional)"),
        help_text=_("For notices about quotas and bookings, if this installation sends e-mail."),
        required=False,
    )
    language = forms.ChoiceField(
        label=_("Language"),
        choices=[("", _("As in the browser")), *settings.LANGUAGES],
        required=False,
    )


class RoleFields(forms.Form):
    role = forms.ChoiceField(label=_("Role"), choices=_roles, widget=forms.RadioSelect)
    specialties = forms.ModelMultipleChoiceField(
        Specialty.objects.filter(retired=False),
        label=_("Specialties"),
        help_text=_("A coordinator books for these, and sees their case numbers."),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def clean_specialties(self) -> list[Specialty]:
        return list(self.cleaned_data["specialties"].order_by("pk"))


class NewUserForm(RoleFields, ContactFields, PasswordForm):
    username = username_field()
    field_order = ["username", "role", "specialties", "email", "language"]


class UserForm(RoleFields, ContactFields, EditForm):
    is_active = forms.BooleanField(
        label=_("May log in"),
        help_text=_("Untick this when somebody leaves. Their entries in the audit log stay."),
        required=False,
    )
    field_order = ["role", "specialties", "email", "language"]

    def __init__(self, data: QueryDict | None, user: User) -> None:
        super().__init__(data, user_values(user))
        field: Any = self.fields["specialties"]
        field.queryset = Specialty.objects.filter(
            Q(retired=False) | Q(coordinators=user)
        ).distinct()
        if not user.is_local:
            del self.fields["role"], self.fields["specialties"]


class ProfileForm(ContactFields, EditForm):
    def __init__(self, data: QueryDict | None, user: User) -> None:
        super().__init__(data, {"email": user.email, "language": user.language})
