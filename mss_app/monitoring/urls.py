from django.urls import path

from mss_app.monitoring import views

app_name = "monitoring"
urlpatterns = [
    path("", views.overview, name="overview"),
    path("before-after/", views.compare_periods, name="before_after"),
    path("forecast/", views.forecast, name="forecast"),
    path("new-run/", views.new_run, name="new_run"),
]
