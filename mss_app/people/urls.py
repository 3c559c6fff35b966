from django.urls import path

from mss_app.people.views import audit, login, profile, second_factor, sign_on, tokens, users

app_name = "accounts"
urlpatterns = [
    path("login/", login.log_in, name="login"),
    path("login/code/", login.code, name="code"),
    path("oidc/", sign_on.start, name="oidc_start"),
    path("oidc/callback/", sign_on.callback, name="oidc_callback"),
    path("logout/", login.log_out, name="logout"),
    path("first-manager/<slug:key>/", login.first_manager, name="first_manager"),
    path("profile/", profile.profile, name="profile"),
    path("profile/password/", profile.password, name="password"),
    path("profile/second-factor/", second_factor.own, name="second_factor"),
    path("users/", users.listing, name="users"),
    path("users/new/", users.add, name="new_user"),
    path("users/<int:pk>/", users.edit, name="user"),
    path("users/<int:pk>/password/", users.reset_password, name="reset_password"),
    path("users/<int:pk>/second-factor/", second_factor.remove, name="remove_second_factor"),
    path("tokens/", tokens.listing, name="tokens"),
    path("tokens/new/", tokens.add, name="new_token"),
    path("tokens/<int:pk>/revoke/", tokens.revoke, name="revoke_token"),
    path("audit/", audit.log, name="audit"),
    path("audit/export/", audit.export, name="audit_export"),
    path("audit/<int:pk>/", audit.entry, name="audit_entry"),
]
