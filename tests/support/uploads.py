"""A manager who uploads files."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from mss_app.history.models import Import
from mss_app.jobs import queue
from mss_app.jobs.models import Job
from mss_app.jobs.work import Work
from mss_app.reading import File
from tests.support.exports import HEADER


def run_jobs():
    while job := queue.claim_next(Job.objects.all()):
        Work(job).run()


class Manager:
    """Goes through the pages as a browser would."""

    def __init__(self, client):
        self.client = client

    def upload(self, **files):
        """For each role: lines of text, or files."""
        sent = {
            role: [SimpleUploadedFile(file.name, file.content) for file in given]
            if isinstance(given[0], File)
            else SimpleUploadedFile(f"{role}.csv", "\n".join(given).encode())
            for role, given in files.items()
        }
        self.url = self.client.post(reverse("history:upload"), sent).url
        return self.look()

    def look(self):
        run_jobs()
        self.page = self.client.get(self.url)
        return self.page.text

    def send(self, button, changes):
        form = self.page.context["form"]
        values = {field.name: changes.get(field.label, field.initial) for field in form}
        values = {name: "" if value is None else value for name, value in values.items()}
        return self.client.post(self.url, {**values, button: ""})

    def correct(self, changes):
        self.send("correct", changes)
        return self.look()

    def confirm(self, changes=None):
        self.send("import", changes or {})
        return self.look()

    def imports(self, *rows):
        self.upload(history=[HEADER, *rows])
        assert "The import is complete" in self.confirm()
        return Import.objects.first()

    def takes_back(self, source):
        return self.client.post(
            reverse("history:remove_import", args=[source.pk]), follow=True
        ).text
