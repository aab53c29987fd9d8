"""What all tests with peers share."""

import pytest

pytest.register_assert_rewrite("peers", "simulated")


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("no_proxy", "127.0.0.1,localhost", prepend=",")
