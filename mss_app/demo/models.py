from django.db import models


class Demo(models.Model):
    """Marks the installation as the demo hospital, whose logins `demo` may reset."""

    created_on = models.DateField()

    def __str__(self) -> str:
        return f"Demo of {self.created_on}"
