from django.urls import path

from mss_app.operations.health import healthz

app_name = "operations"
urlpatterns = [path("healthz", healthz, name="health")]
