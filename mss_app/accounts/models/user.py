from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    MANAGER = "manager", _("OT manager")
    COORDINATOR = "coordinator", _("Coordinator")
    ICU = "icu", _("ICU lead")
    VIEWER = "viewer", _("Viewer")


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

    objects = BaseUserManager["User"]()
    USERNAME_FIELD = "username"

    class Meta:
        ordering = ["username"]
        constraints = [
            models.CheckConstraint(condition=models.Q(role__in=Role.values), name="known_role")
        ]

    @property
    def is_manager(self) -> bool:
        return self.role == Role.MANAGER
