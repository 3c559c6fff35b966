import os

import pytest


def require(present, reason):
    """Skip where a part is missing, except in CI, which must have them all."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
