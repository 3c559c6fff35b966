"""Choosing a user name and a password."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _


def username_field() -> forms.CharField:
    return forms.CharField(
        label=_("User name"),
        help_text=_("Used to log in, and shown in the audit log. It cannot be changed later."),
        max_length=150,
        widget=forms.TextInput({"autocapitalize": "none", "autocomplete": "off"}),
    )


class PasswordForm(forms.Form):
    password = forms.CharField(
        label=_("New password"),
        help_text=_(
            "At least 8 characters. Not only digits, not a common password, "
            "and not like the user name."
        ),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )
    repeated = forms.CharField(
        label=_("Repeat the password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        repeated = values.pop("repeated", None)
        if repeated and values.get("password") not in (None, repeated):
            self.add_error("repeated", _("The two passwords are not the same."))
        return values


class FirstManagerForm(PasswordForm):
    username = username_field()
    email = forms.EmailField(label=_("E-mail address (optional)"), required=False)
    field_order = ["username", "email"]


def current_password_field() -> forms.CharField:
    return forms.CharField(
        label=_("Current password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )


class OwnPasswordForm(PasswordForm):
    current = current_password_field()
    field_order = ["current"]
