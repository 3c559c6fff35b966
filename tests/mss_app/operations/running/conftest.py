import shutil

import pytest

from simulation.example import example_hospital
from tests.support.needs import require
from tests.support.processes import Installation
from tests.support.remote import THREE_POLICIES, Remote
from tests.support.services import postgres_programs


@pytest.fixture(scope="session", autouse=True)
def process_listing():
    require(shutil.which("ps"), "needs ps")


@pytest.fixture(scope="session")
def postgres_server():
    require(postgres_programs(), "needs PostgreSQL's initdb")


@pytest.fixture(scope="session")
def server_programs(postgres_server):
    for program in ("pg_isready", "redis-server", "redis-cli"):
        require(shutil.which(program), f"needs {program}")


@pytest.fixture
def installation(tmp_path):
    with Installation(tmp_path / "a folder") as installation:
        yield installation


@pytest.fixture(scope="session")
def hospital():
    return example_hospital(weeks=13)


@pytest.fixture(scope="session")
def template(tmp_path_factory, hospital):
    """A data folder with the hospital, a token, and what an undisturbed run gives."""
    with Installation(tmp_path_factory.mktemp("template")) as template:
        template.token = template.create_token()
        server = template.serve()
        remote = Remote(server.url, template.token)
        remote.load(hospital.cases, hospital.schedule)
        template.result = remote.result(remote.start_run(policies=THREE_POLICIES))
        remote.publish_roomy_plan()
        server.stop()
    return template


@pytest.fixture
def filled(installation, template):
    shutil.copytree(template.data, installation.data)
    installation.token = template.token
    return installation
