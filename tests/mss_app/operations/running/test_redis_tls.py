import shutil

import pytest

from tests.support.certificates import Authority
from tests.support.needs import require
from tests.support.processes import free_port
from tests.support.services import Redis

pytestmark = [pytest.mark.processes, pytest.mark.slow]

BOTH = """from mss_app.jobs.broker import broker_answers
from mss_app.jobs.celery_app import app
try:
    celery = bool(app.connection_for_write().ensure_connection(max_retries=0))
except Exception:
    celery = False
print(celery, broker_answers())"""


def test_celery_and_our_own_check_verify_alike(installation, tmp_path):
    require(shutil.which("redis-server"), "needs redis-server")
    ours, other, port = Authority(tmp_path / "ours"), Authority(tmp_path / "other"), free_port()
    tls = {"port": port, "cert-file": ours.certificate, "key-file": ours.key, "auth-clients": "no"}
    with Redis([word for name in tls for word in (f"--tls-{name}", str(tls[name]))]):
        for address, trusted in {
            f"127.0.0.1:{port}/0?ssl_ca_certs={ours.file}": True,
            f"127.0.0.1:{port}/0?ssl_ca_certs={other.file}": False,
            f"localhost:{port}/0?ssl_ca_certs={ours.file}": False,
            f"127.0.0.1:{port}/0": False,
            f"localhost:{port}/0?ssl_cert_reqs=none": True,
        }.items():
            ended = installation.run(
                "shell", "--no-imports", "-c", BOTH, REDIS_URL=f"rediss://{address}"
            )
            assert ended.stdout.split() == [str(trusted)] * 2, address
