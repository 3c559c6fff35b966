"""Runs the calls of docs/api.md. A comment after each gives its status, and part of its answer."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from mss_app.api import limits
from tests.support.api import Api
from tests.support.needs import require
from tests.support.plans import monday

MANUAL = (Path(__file__).parents[3] / "docs/api.md").read_text(encoding="utf-8")


@pytest.mark.django_db(transaction=True, reset_sequences=True)  # the manual names ids
def test_each_call_of_the_manual_answers_as_it_says(live_server, tmp_path):
    require(shutil.which("curl") and shutil.which("bash"), "needs curl and bash")
    script = "".join(re.findall(r"```bash\n(.*?)```", MANUAL, re.DOTALL))
    given = {"API": f"{live_server.url}/api/v1", "TOKEN": Api().secret, "DAY": str(monday(3))}
    output = subprocess.check_output(
        ["bash", "-ec", script], env=os.environ | given | {"no_proxy": "*"}, cwd=tmp_path, text=True
    )
    answers = re.findall(r"(.*)\n(\d{3})\n", output)
    promised = re.findall(r"^# (\d{3}) ?(.*)", script, re.MULTILINE)
    assert len(promised) == script.count("\ncall ")
    for (body, status), (promised_status, part) in zip(answers, promised, strict=True):
        assert status == promised_status, body
        assert part in body


def test_the_manual_states_the_limits_that_hold():
    for stated in (
        f"{limits.MAX_RANGE_DAYS} days",
        f"{limits.MAX_PAGE_SIZE:,} rows",
        f"{limits.MAX_CASES:,} cases",
        f"{limits.MAX_BODY_BYTES // 2**20} MB",
        f"{limits.REQUESTS_PER_MINUTE:,} calls",
    ):
        assert stated in MANUAL
