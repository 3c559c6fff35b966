from django.contrib.auth.decorators import login_not_required
from django.urls import include, path
from django.views.i18n import set_language

from mss_app.home.views import home

urlpatterns = [
    path("", home, name="home"),
    path("language/", login_not_required(set_language), name="set_language"),
    path("api/", include("mss_app.api.urls")),
    path("accounts/", include("mss_app.people.urls")),
    path("hospital/", include("mss_app.hospital.urls")),
    path("data/", include("mss_app.history.urls")),
    path("icu/", include("mss_app.census.urls")),
    path("feed/", include("mss_app.feeds.urls")),
    path("jobs/", include("mss_app.jobs.urls")),
    path("runs/", include("mss_app.runs.urls")),
    path("plans/", include("mss_app.plans.urls")),
    path("quotas/", include("mss_app.bookings.urls")),
    path("monitoring/", include("mss_app.monitoring.urls")),
    path("", include("mss_app.operations.urls")),
]

handler400 = "mss_app.operations.errors.bad_request"
handler403 = "mss_app.operations.errors.forbidden"
handler404 = "mss_app.operations.errors.not_found"
handler500 = "mss_app.operations.errors.server_error"
