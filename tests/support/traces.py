"""What stays on a disk."""

import re
from datetime import date, timedelta

from tests.support.forms import entries_of
from tests.support.processes import wait_until
from tests.support.remote import POLL_SECONDS
from tests.support.traffic import SPECIALTY

NAME = "Zwölfmeier"


def files_with(text, *folders):
    """By its longest part in ASCII, which is the same in UTF-8 and in JSON."""
    needle = max(re.split(r"[^ -~]", text), key=len).encode()
    files = (path for folder in folders for path in folder.rglob("*") if path.is_file())
    return [path.name for path in files if needle in path.read_bytes()]


def upload_names(remote, installation, first=date(2023, 1, 2)):
    """Import old cases with names in an unused column, in a skipped row and in the file's name."""
    made = installation.run("user", "create", "uploader", "--role=manager").stdout
    remote.submit("/accounts/login/", username="uploader", password=made.split()[-1])
    rows = [
        f"UPLOADED-{n},{SPECIALTY},{first + timedelta(days=n)},1,3,{NAME} {n}" for n in range(90)
    ]
    header, skipped = "case_id,specialty,surgery_date,icu_days,ward_days,patient", f"X,,{NAME},1,3,"
    file = (f"{NAME}.csv", "\n".join([header, *rows, skipped]).encode())
    review = remote.submit("/data/upload/", files={"history": file}).headers["Location"]

    def page_with(words):
        return wait_until(
            lambda: words in (text := remote.request("GET", review).text) and text,
            pause=POLL_SECONDS,
        )

    remote.request("POST", review, data=entries_of(page_with('name="import"')) | {"import": ""})
    page_with("The import is complete")
