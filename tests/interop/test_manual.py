"""The pytest fixture and the Ansible play of docs/simulator.md."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from peers import run
from places import BINARY, REPOSITORY
from simulated import EXAMPLES, example

SWITCH = EXAMPLES / "switch"


@pytest.mark.parametrize(("language", "name"), [("python", "test_switch.py"), ("yaml", "play.yml"), ("json", "rules.json")])
def test_the_manual_shows_the_files_that_run(language: str, name: str) -> None:
    blocks = re.findall(rf"```{language}\n(.*?)```", (REPOSITORY / "docs/simulator.md").read_text(), re.DOTALL)
    assert blocks and blocks[0] in (SWITCH / name).read_text()


def test_the_fixture() -> None:
    result = run(["env", f"CARGO_YANG={BINARY}", sys.executable, "-m", "pytest", "-p", "no:cacheprovider", str(SWITCH)])
    assert result.returncode == 0 and "1 passed" in result.stdout, result.stdout


def test_ansible_logs_in_with_a_password(tmp_path: Path) -> None:
    (tmp_path / "password").write_text("secret")
    with example(tmp_path, "switch", "--password=ann=password", "--ready-file=ready.json") as switch:
        command = (SWITCH / "play.yml").read_text().splitlines()[0].removeprefix("# ").split()[:-1]
        home = {"HOME": str(tmp_path), "ANSIBLE_HOME": str(tmp_path), "LC_ALL": "C.UTF-8", "SSH_AUTH_SOCK": ""}
        result = subprocess.run(
            [*command, SWITCH / "play.yml"], cwd=tmp_path, env=os.environ | home, input="",
            capture_output=True, text=True, timeout=300, check=False,
        )  # fmt: skip
        assert result.returncode == 0 and "ok=4" in result.stdout, result.stdout + result.stderr
        assert switch.get_data("ds:running", "/switch/hostname")[-1] == "  hostname core"
        assert switch.get_data("ds:running", "/switch/port[name='p3']/mtu")[-1] == "    mtu 9216"
    assert "logged in with a password" in (tmp_path / "log").read_text()
