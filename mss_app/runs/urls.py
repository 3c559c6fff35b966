from django.urls import path

from mss_app.runs.views import result, start

app_name = "runs"
urlpatterns = [
    path("", start.run_list, name="list"),
    path("new/", start.new, name="new"),
    path("start/", start.start, name="start"),
    path("<int:pk>/", result.detail, name="detail"),
    path("<int:pk>/report/", result.report, name="report"),
    path("<int:pk>/repeat/", start.repeat, name="repeat"),
    path("<int:pk>/curve/", result.curve, name="curve"),
    path("<int:pk>/curve/start/", result.start_curve, name="start_curve"),
]
