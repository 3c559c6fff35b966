from django.urls import path

from mss_app.plans.views import agreed, downloads, drafts, editor, papers, publish, versions
from mss_app.runs.meeting import brief, chiefs

app_name = "plans"
urlpatterns = [
    path("versions/", versions.versions, name="versions"),
    path("versions/<int:version>/", versions.version, name="version"),
    path("versions/<int:version>/print/", versions.printable, name="print"),
    path("versions/<int:version>/adopt/", versions.adopt, name="adopt"),
    path("versions/<int:version>/quotas.csv", downloads.csv, name="csv"),
    path("versions/<int:version>/quotas.xlsx", downloads.xlsx, name="xlsx"),
    path("versions/<int:version>/report.html", downloads.report, name="report"),
    path("versions/<int:version>/return/", publish.return_to, name="return"),
    path("versions/<int:version>/mend/", drafts.mend, name="mend"),
    path("versions/<int:version>/brief/", papers.of_version, {"paper": brief}, "version_brief"),
    path("versions/<int:version>/chiefs/", papers.of_version, {"paper": chiefs}, "version_chiefs"),
    path("drafts/", drafts.drafts, name="drafts"),
    path("drafts/agreed/", agreed.agreed, name="agreed"),
    path("drafts/compare/", drafts.compare, name="compare"),
    path("drafts/from-today/", drafts.from_today, name="from_today"),
    path("drafts/from-run/<int:pk>/", drafts.from_run, name="from_run"),
    path("drafts/from-version/<int:version>/", drafts.from_version, name="from_version"),
    path("drafts/<int:pk>/", editor.edit, name="draft"),
    path("drafts/<int:pk>/preview/", editor.preview, name="preview"),
    path("drafts/<int:pk>/rename/", drafts.rename, name="rename"),
    path("drafts/<int:pk>/delete/", drafts.delete, name="delete"),
    path("drafts/<int:pk>/publish/", publish.publish_draft, name="publish"),
    path("drafts/<int:pk>/brief/", papers.of_draft, {"paper": brief}, "brief"),
    path("drafts/<int:pk>/chiefs/", papers.of_draft, {"paper": chiefs}, "chiefs"),
]
