from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularJSONAPIView, SpectacularSwaggerSplitView

from mss_app.api.problems import unknown_path

APPS = ("bookings", "census", "history", "monitoring", "plans", "runs")

app_name = "api"
urlpatterns = [
    path("schema/", SpectacularJSONAPIView.as_view(), name="schema"),
    # The split view has no inline script, which the Content-Security-Policy would block.
    path("docs/", SpectacularSwaggerSplitView.as_view(url_name="api:schema"), name="docs"),
    path("v1/", include("mss_app.api.hospital")),
    *(path("v1/", include(f"mss_app.{app}.api")) for app in APPS),
    # Without this, a PUT that lacks the last slash would be redirected and lose its body.
    re_path("^v[0-9]", unknown_path, name="unknown"),
]
