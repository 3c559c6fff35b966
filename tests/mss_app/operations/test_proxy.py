import pytest

from tests.support.api import Api

PUBLIC = "http://quotas.hospital.example:8443"


@pytest.fixture(autouse=True)
def public(settings):
    settings.PUBLIC_URL, settings.ALLOWED_HOSTS = PUBLIC, ["quotas.hospital.example", "127.0.0.1"]


@pytest.mark.parametrize("host", ["quotas.hospital.example", "127.0.0.1:8000"])
def test_links_keep_the_port_that_the_proxy_drops(specialties, host):
    page = Api().get("specialties/?limit=1", Host=host).json()
    assert page["next"] == f"{PUBLIC}/api/v1/specialties/?limit=1&offset=1"


def test_changing_the_language_leads_back_to_the_page(client, db):
    headers = {"Host": "quotas.hospital.example", "Referer": f"{PUBLIC}/accounts/login/"}
    assert client.post("/language/", {"language": "de"}, headers=headers).url == headers["Referer"]


def test_an_unknown_host_is_still_refused(client):
    assert client.get("/healthz", headers={"Host": "other.invalid"}).status_code == 400
