from django.urls import path

from mss_app.operations.health import healthz
from mss_app.operations.metrics import metrics

app_name = "operations"
urlpatterns = [path("healthz", healthz, name="health"), path("metrics", metrics, name="metrics")]
