from django import forms
from django.contrib.auth.forms import UsernameField
from django.utils.translation import gettext_lazy as _

from mss_app.people.forms.passwords import current_password_field


class LoginForm(forms.Form):
    username = UsernameField(
        label=_("User name"), max_length=150, widget=forms.TextInput({"autofocus": True})
    )
    password = forms.CharField(
        label=_("Password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code from the authenticator app"),
        max_length=20,
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"}),
    )


class SecondFactorForm(CodeForm):
    current = current_password_field()
    field_order = ["current"]
