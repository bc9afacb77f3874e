import os

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--update-golden", action="store_true", help="rewrite tests/targets/golden")


def pytest_collection_modifyitems(items):
    """What people copy must not warn."""
    for item in items:
        if item.path.name == "test_docs.py" or item.path.parent.name == "samples":
            item.add_marker(pytest.mark.filterwarnings("error"))


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """The tests build everything themselves, and leave the user's cache alone."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(os.environ, "FPC_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield
