import os

import pytest
from hypothesis import settings

from tests.harness import DATA, wait_until

# As the server does for itself. Idle BLAS threads spin, and starve a job of low priority.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _own_environment(tmp_path_factory):
    os.environ["METASCOPE_CACHE"] = str(tmp_path_factory.mktemp("cache"))
    os.environ["METASCOPE_DATA"] = str(DATA)
    os.environ.pop("METASCOPE_REDIS_URL", None)


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings."""
    if not DATA.is_dir():
        pytest.skip(f"The public recordings are not in {DATA}; METASCOPE_DATA names their folder")
    return DATA


class Visitor:
    """One browser's worth of requests, without the browser."""

    def __init__(self, application):
        self.client = application.test_client()
        self.client.get("/")

    def ask(self, path):
        """The first response that is not 202."""

        def final():
            response = self.client.get(path)
            return response.status_code != 202 and response

        return wait_until(final, 600, path)

    def json(self, path):
        response = self.ask(path)
        assert response.status_code == 200, response.text
        return response.json

    def error(self, path):
        response = self.ask(path)
        assert response.status_code == 400, response.text[:300]
        return response.json["error"]

    def upload(self, name, content):
        """Returns the upload's id."""
        response = self.client.post("/_uploads", query_string={"name": name}, data=content)
        assert response.status_code == 200, response.text
        return response.json["id"]


@pytest.fixture(scope="session")
def application(_own_environment):
    from app import create_app

    return create_app().server


@pytest.fixture
def visitor(application):
    return Visitor(application)


@pytest.fixture
def stranger(application):
    return Visitor(application)
