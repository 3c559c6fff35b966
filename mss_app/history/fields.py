"""Columns for what may hold patients' names. The database only ever sees them encrypted."""

import base64
import json
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from mss_app.accounts.sealing import BrokenSeal, seal, unseal

PURPOSE = "upload"


class SealedJSON(models.Field[Any, Any]):
    """What was sealed under another SECRET_KEY reads as the field's default."""

    def get_internal_type(self) -> str:
        return "TextField"

    def get_prep_value(self, value: Any) -> str | None:
        if value is None:
            return None
        sealed = seal(json.dumps(value, cls=DjangoJSONEncoder).encode(), PURPOSE)
        return base64.b64encode(sealed).decode()

    def from_db_value(self, stored: str | None, expression: Any, connection: Any) -> Any:
        try:
            return stored and json.loads(unseal(base64.b64decode(stored), PURPOSE))
        except BrokenSeal:
            return self.get_default()
