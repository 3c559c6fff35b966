from django.urls import path

from mss_app.history.views import overview, proposal, review, upload

app_name = "history"
urlpatterns = [
    path("", overview.overview, name="overview"),
    path("specialties/<int:pk>/", overview.specialty, name="specialty"),
    path("imports/<int:pk>/remove/", overview.remove_import, name="remove_import"),
    path("schedule/", proposal.proposal, name="propose_schedule"),
    path("upload/", upload.upload, name="upload"),
    path("upload/forget/", upload.forget, name="forget"),
    path("upload/<int:pk>/", review.review, name="review"),
    path("upload/<int:pk>/discard/", review.discard, name="discard"),
    path("upload/<int:pk>/skipped-rows.csv", review.skipped_rows, name="skipped_rows"),
]
