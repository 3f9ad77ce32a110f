import os

import pytest

pytest.register_assert_rewrite("support")

from support import IMSLINT, SHARED, check_traces  # noqa: E402


@pytest.fixture(scope="session")
def shared():
    """The folder of public captures and vectors. Its absence skips the test, except in CI."""
    if not (SHARED / "captures").is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{SHARED} is absent")
    return SHARED


@pytest.fixture(scope="session")
def judge(tmp_path_factory):
    """judge({name: trace}, *arguments) checks all the traces in one run and gives {name: Outcome}."""
    return lambda traces, *arguments, **options: check_traces(
        tmp_path_factory.mktemp("traces"), traces, *arguments, **options)


@pytest.fixture
def plain_build():
    cache = IMSLINT.parent / "CMakeCache.txt"
    if not cache.exists() or "IMSLINT_SANITIZE:BOOL=ON" in cache.read_text():
        pytest.skip("needs a build folder without sanitizers")
