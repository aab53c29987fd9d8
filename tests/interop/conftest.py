"""What all tests with peers share."""

import os
from pathlib import Path

import pytest

from places import REPOSITORY, TARGET

pytest.register_assert_rewrite("peers", "simulated")


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("no_proxy", "127.0.0.1,localhost", prepend=",")


@pytest.fixture(scope="session")
def yanglint() -> Path:
    """Debian's is too old for schema mount and the newer modules. Building the benchmark builds a current one."""
    built = sorted(TARGET.glob("*/build/libyang5-sys-*/out/bin/yanglint"))
    built += (REPOSITORY / "bench/target").glob("*/build/libyang5-sys-*/out/bin/yanglint")
    named = os.environ.get("YANGLINT")
    assert named or built, "build bench/, or set YANGLINT to one of libyang 5"
    return Path(named or built[0])
