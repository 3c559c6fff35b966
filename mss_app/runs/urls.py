from django.urls import path

from mss_app.runs.views import result, start, studies

app_name = "runs"
urlpatterns = [
    path("", start.run_list, name="list"),
    path("new/", start.new, name="new"),
    path("start/", start.start, name="start"),
    path("<int:pk>/", result.detail, name="detail"),
    path("<int:pk>/report/", result.report, name="report"),
    path("<int:pk>/brief/", result.brief, name="brief"),
    path("<int:pk>/chiefs/", result.chiefs, name="chiefs"),
    path("<int:pk>/repeat/", start.repeat, name="repeat"),
    path("<int:pk>/more/<slug:name>/", result.section, name="section"),
    path("<int:pk>/studies/<slug:name>/", studies.study, name="study"),
    path("<int:pk>/studies/<slug:name>/start/", studies.start, name="start_study"),
    path("<int:pk>/studies/<slug:name>/report/", studies.report, name="study_report"),
]
