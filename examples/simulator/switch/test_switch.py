"""A fresh switch for each test."""

import json
import os
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
from ncclient import manager  # type: ignore[import-untyped]

HERE = Path(__file__).parent


@pytest.fixture
def switch(tmp_path: Path) -> Iterator[Any]:
    (tmp_path / "password").write_text("secret")
    command = [os.environ.get("CARGO_YANG", "cargo-yang"), "serve", "-m", "example-switch.yang"]
    command += ["--config=config.json", "--simulate=rules.json", f"--password=ann={tmp_path}/password"]
    command += [f"--state={tmp_path}", "--in-memory", "--netconf=127.0.0.1:0", "--format=json"]
    with subprocess.Popen(command, cwd=HERE, stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout
            address = json.loads(server.stdout.readline())["devices"][0]["netconf"]
            login = {"username": "ann", "password": "secret", "allow_agent": False, "look_for_keys": False}
            with manager.connect(**address, **login, hostkey_verify=False) as session:
                yield session
        finally:
            server.terminate()


def test_the_hostname_can_be_changed(switch: Any) -> None:
    edit = '<config><switch xmlns="urn:example:switch"><hostname>core</hostname></switch></config>'
    switch.edit_config(edit, target="running")
    assert "<hostname>core</hostname>" in switch.get_config("running").data_xml
