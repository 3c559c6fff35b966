from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from mss_app.people.views import audit, login, profile, tokens, users

app_name = "accounts"
urlpatterns = [
    path(
        "login/",
        LoginView.as_view(template_name="accounts/login.html", form_class=login.LoginForm),
        name="login",
    ),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("first-manager/<slug:key>/", login.first_manager, name="first_manager"),
    path("profile/", profile.profile, name="profile"),
    path("profile/password/", profile.password, name="password"),
    path("users/", users.listing, name="users"),
    path("users/new/", users.add, name="new_user"),
    path("users/<int:pk>/", users.edit, name="user"),
    path("users/<int:pk>/password/", users.reset_password, name="reset_password"),
    path("tokens/", tokens.listing, name="tokens"),
    path("tokens/new/", tokens.add, name="new_token"),
    path("tokens/<int:pk>/revoke/", tokens.revoke, name="revoke_token"),
    path("audit/", audit.log, name="audit"),
    path("audit/<int:pk>/", audit.entry, name="audit_entry"),
]
