"""The product's settings, with a throw-away data folder and database."""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="icu-quotas-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ["ICU_QUOTAS_DATA"] = _folder
# Only TEST_DATABASE_URL counts, so that tests can never reach an installation's own services.
os.environ["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")
os.environ["REDIS_URL"] = ""
# Playwright keeps an event loop in the tests' thread, which Django takes for async code.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"

from mss_app.settings import *  # noqa: E402, F403
from mss_app.settings import DATABASES  # noqa: E402

SECRET_KEY = "only-for-tests"
MACHINE_TIME_ZONE = "UTC"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Spares every test client a scan of all static files.
WHITENOISE_AUTOREFRESH = True
# SQLite gets a file, not memory, so that threads lock as they do in use.
DATABASES["default"]["TEST"] = {
    "NAME": f"test_icu_quotas_{os.getpid()}"
    if os.environ["DATABASE_URL"]
    else f"{_folder}/test.sqlite3"
}
