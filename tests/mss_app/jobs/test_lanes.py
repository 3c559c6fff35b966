import pytest

from mss_app.environment import Environment
from mss_app.jobs.lanes import broker_url

VERIFIED = "ssl_cert_reqs=required&ssl_check_hostname=true"


@pytest.mark.parametrize(
    ("given", "used"),
    [
        ("", VERIFIED),
        ("ssl_cert_reqs=optional&ssl_check_hostname=false", VERIFIED),
        ("ssl_cert_reqs=none", "ssl_cert_reqs=none"),
        ("ssl_cert_reqs=CERT_NONE&ssl_check_hostname=false", "ssl_cert_reqs=none"),
    ],
)
def test_redis_is_verified_unless_its_address_says_none(monkeypatch, settings, given, used):
    monkeypatch.setattr("os.environ", {"REDIS_URL": f"rediss://cache/0?{given}"})
    settings.REDIS_URL = Environment.read().redis_url
    assert broker_url() == f"rediss://cache/0?{used}"
