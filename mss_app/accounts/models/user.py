from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    MANAGER = "manager", _("OT manager")
    COORDINATOR = "coordinator", _("Coordinator")
    ICU = "icu", _("ICU lead")
    VIEWER = "viewer", _("Viewer")


class Origin(models.TextChoices):
    LOCAL = "local", _("Local account")
    LDAP = "ldap", _("Hospital directory")
    OIDC = "oidc", _("Single sign-on")


class User(AbstractBaseUser):
    username = models.CharField(
        _("user name"), max_length=150, unique=True, validators=[UnicodeUsernameValidator()]
    )
    email = models.EmailField(_("e-mail address"), blank=True)
    role = models.CharField(_("role"), max_length=20, choices=Role.choices)
    specialties = models.ManyToManyField(
        "hospital.Specialty", verbose_name=_("specialties"), blank=True, related_name="coordinators"
    )
    language = models.CharField(_("language"), max_length=10, blank=True)
    is_active = models.BooleanField(_("may log in"), default=True)
    origin = models.CharField(max_length=10, choices=Origin.choices, default=Origin.LOCAL)
    # What the origin knows this person by for ever, whatever their name becomes.
    stable_id = models.CharField(max_length=1000, blank=True)
    # Raising this ends all of the user's sessions.
    session_epoch = models.PositiveIntegerField(default=0)
    totp_secret = models.CharField(max_length=64, blank=True)
    # The half minute of the last code that was used, so that none works twice.
    totp_step = models.BigIntegerField(default=0)

    objects = BaseUserManager["User"]()
    USERNAME_FIELD = "username"

    class Meta:
        ordering = ["username"]
        constraints = [
            models.CheckConstraint(condition=models.Q(role__in=Role.values), name="known_role"),
            models.UniqueConstraint(
                fields=["origin", "stable_id"],
                condition=~models.Q(origin="local"),
                name="one_account_per_identity",
            ),
        ]

    @property
    def is_manager(self) -> bool:
        return self.role == Role.MANAGER

    @property
    def is_local(self) -> bool:
        return self.origin == Origin.LOCAL

    def get_session_auth_hash(self) -> str:
        """Django ends a session that was begun with another value than this."""
        of_password = super().get_session_auth_hash()
        if not self.session_epoch:
            return of_password
        return salted_hmac(of_password, str(self.session_epoch), algorithm="sha256").hexdigest()
