from django.urls import path

from mss_app.feeds import views

app_name = "feeds"
urlpatterns = [
    path("", views.status, name="status"),
    path("codes/", views.save_codes, name="save_codes"),
]
