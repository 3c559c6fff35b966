"""Django's settings. All that differs between installations comes from the environment."""

from datetime import timedelta
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import django_stubs_ext
from csp.constants import NONE, SELF, UNSAFE_INLINE
from django.http.request import split_domain_port

from mss_app.api import openapi
from mss_app.data_folder import data_folder, stored_secret_key
from mss_app.environment import Environment
from mss_app.environment.machine import zone_of_machine
from mss_app.operations import logs

django_stubs_ext.monkeypatch()
given = Environment.read()

PACKAGE = Path(__file__).resolve().parent
# The wheel carries templates/ and static/ inside the package; a checkout has them beside it.
ASSETS = PACKAGE if (PACKAGE / "templates").is_dir() else PACKAGE.parent
DATA_FOLDER = data_folder()

SECRET_KEY = given.secret_key or stored_secret_key()
DEBUG = False
LOGGING = logs.configuration(given.log_level)

PUBLIC_URL = given.public_url
LOOPBACK_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
ALLOWED_HOSTS = [*LOOPBACK_HOSTS, *given.allowed_hosts]
if PUBLIC_URL:
    ALLOWED_HOSTS.append(split_domain_port(PUBLIC_URL.partition("://")[2])[0])
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
PROXY_COUNT = given.proxy_count
if PUBLIC_URL.startswith("https:"):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_SSL_HOST = PUBLIC_URL.removeprefix("https://")
    SECURE_REDIRECT_EXEMPT = ["^healthz$", "^metrics$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

SQLITE_WAIT_SECONDS = 120  # a booking waits for the largest import, and does not fail
_database: dict[str, Any]
if given.database_url:
    _database = given.database_url | {"ENGINE": "mss_app.operations.postgresql"}
    _database["OPTIONS"] = {
        "connect_timeout": 5,
        **_database.get("OPTIONS", {}),
        "isolation_level": 2,  # read committed, even through a pooler that forgets our SET
    }
else:
    _database = {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": DATA_FOLDER / "icu-quotas.sqlite3",
        "OPTIONS": {
            "transaction_mode": "IMMEDIATE",
            "timeout": SQLITE_WAIT_SECONDS,
            # Removed case numbers are overwritten, not left in the file's free pages.
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA secure_delete=ON",
        },
    }
DATABASES = {"default": {"CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True, **_database}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "mss_app.accounts",
    "mss_app.hospital",
    "mss_app.people",
    "mss_app.history",
    "mss_app.census",
    "mss_app.jobs",
    "mss_app.runs",
    "mss_app.plans",
    "mss_app.bookings",
    "mss_app.monitoring",
    "mss_app.feeds",
    "mss_app.demo",
    "mss_app.operations",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "mss_app.operations.proxy.client_address_middleware",
    "mss_app.operations.proxy.public_address_middleware",
    "mss_app.operations.proxy.whole_body_middleware",
    "mss_app.operations.errors.deadline_middleware",
    "mss_app.operations.access.access_log_middleware",
    "mss_app.people.sessions.no_store_middleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "mss_app.people.sessions.overlong_session_middleware",
    "mss_app.accounts.language.user_language_middleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "mss_app.hospital.clock.local_time_middleware",
    "mss_app.accounts.disclosure.disclosure_middleware",
    "mss_app.people.guard.LoginGuard",
]
ROOT_URLCONF = "mss_app.urls"
WSGI_APPLICATION = "mss_app.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "mss_app.home.navigation.navigation",
            ],
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.l10n",
                "django.templatetags.static",
                "mss_app.accounts.disclosure",
                "mss_app.pages.tags",
            ],
        },
    }
]
FORM_RENDERER = "mss_app.pages.forms.Renderer"
CSRF_FAILURE_VIEW = "mss_app.operations.errors.form_expired"
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000  # a draft has a field for each specialty and day

PLOTLY_FOLDER = Path(str(distribution("plotly").locate_file("plotly/package_data")))
STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static", ("plotly", PLOTLY_FOLDER)]
# Served straight from the packages, so that no installation needs a collectstatic step.
WHITENOISE_USE_FINDERS = True

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        "style-src": [SELF, UNSAFE_INLINE],  # Plotly lays its charts out with inline styles
        "img-src": [SELF, "data:"],
        "base-uri": [NONE],
        "form-action": [SELF],
        "frame-ancestors": [NONE],
    }
}

AUTH_USER_MODEL = "accounts.User"
LOGIN_URL = "accounts:login"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword", "NumericPassword", "UserAttributeSimilarity")
]
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
DIRECTORY = given.ldap_url
OIDC_PROVIDER = given.oidc_issuer
SECOND_FACTOR = given.second_factor
SESSION_COOKIE_AGE = given.session_hours * 3600
# By name and address together, so that nobody can lock out a colleague or a whole ward.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_USERNAME_CALLABLE = "mss_app.people.lockout.counted_as"
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
SILENCED_SYSTEM_CHECKS = ["axes.W002"]  # LoginGuard does the work of its middleware
AXES_DISABLE_ACCESS_LOG = True
AXES_VERBOSE = False

LANGUAGE_CODE = "en-gb"
FORMAT_MODULE_PATH = "mss_app.pages.formats"
LANGUAGES = [("en-gb", "English"), ("de", "Deutsch")]
LOCALE_PATHS = [PACKAGE / "locale"]
TIME_ZONE = "UTC"  # the hospital's own zone is in the database
MACHINE_TIME_ZONE = zone_of_machine()
USE_TZ = True

_mail = given.email_url or {}
EMAIL_HOST = _mail.get("EMAIL_HOST", "")  # empty turns e-mail off
EMAIL_PORT = _mail.get("EMAIL_PORT", 25)
EMAIL_HOST_USER = _mail.get("EMAIL_HOST_USER") or ""
EMAIL_HOST_PASSWORD = _mail.get("EMAIL_HOST_PASSWORD") or ""
EMAIL_USE_TLS = _mail.get("EMAIL_USE_TLS", False)
EMAIL_USE_SSL = _mail.get("EMAIL_USE_SSL", False)
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = given.email_from or "icu-quotas@localhost"

REDIS_URL = given.redis_url
WORKER_THREADS = given.worker_threads
JOB_LEASE_SECONDS = given.job_lease_seconds
JOB_POLL_SECONDS = 0.5

BACKUP_FOLDER = given.backup_folder or DATA_FOLDER / "backups"
DAILY_BACKUPS = given.daily_backups
BACKUP_KEY = given.backup_key
RETENTION_DAYS = given.retention_days
METRICS_TOKEN = given.metrics_token

HL7_HOST = given.hl7_host
HL7_PORT = given.hl7_port
HL7_SENDERS = given.hl7_senders
HL7_TLS_CERT = given.hl7_tls_cert
HL7_TLS_KEY = given.hl7_tls_key
HL7_TLS_CLIENT_CA = given.hl7_tls_client_ca
HL7_ACK = given.hl7_ack
HL7_CASE_FIELD = given.hl7_case_field
HL7_SILENT_MINUTES = given.hl7_silent_minutes

REST_FRAMEWORK: dict[str, Any] = {
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    # Only tokens open the API: see mss_app/api/endpoint.py.
    "DEFAULT_AUTHENTICATION_CLASSES": [],
    "UNAUTHENTICATED_USER": None,
}
SPECTACULAR_SETTINGS = openapi.SETTINGS
