from django.urls import path

from mss_app.census import views

app_name = "census"
urlpatterns = [
    path("", views.overview, name="overview"),
    path("<int:pk>/count/", views.count, name="count"),
    path("<int:pk>/close-beds/", views.close_beds, name="close_beds"),
    path("<int:pk>/enter/", views.enter_stay, name="enter_stay"),
    path("<int:pk>/end-unconfirmed/", views.end_unconfirmed, name="end_unconfirmed"),
    path("closed-beds/<int:pk>/reopen/", views.reopen_beds, name="reopen_beds"),
    path("stays/<int:pk>/", views.stay, name="stay"),
]
