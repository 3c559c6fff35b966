from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from mss_app.accounts.views import login

app_name = "accounts"
urlpatterns = [
    path(
        "login/",
        LoginView.as_view(template_name="accounts/login.html", form_class=login.LoginForm),
        name="login",
    ),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("first-manager/<slug:key>/", login.first_manager, name="first_manager"),
]
