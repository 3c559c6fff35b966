"""Rows that are written once."""

from typing import Any, NoReturn

from django.db import models


class Frozen(TypeError):
    """A fault in the program: no action ever changes what was published."""

    def __init__(self) -> None:
        super().__init__("A published plan never changes. Publish a new version instead.")


class FrozenQuerySet(models.QuerySet[Any]):
    def update(self, **values: Any) -> NoReturn:
        raise Frozen

    def delete(self) -> NoReturn:
        raise Frozen


class FrozenModel(models.Model):
    objects = models.Manager.from_queryset(FrozenQuerySet)()

    class Meta:
        abstract = True

    def save(self, **options: Any) -> None:
        if not self._state.adding:
            raise Frozen
        options["force_insert"] = True
        super().save(**options)

    def delete(self, *args: Any, **options: Any) -> NoReturn:
        raise Frozen
