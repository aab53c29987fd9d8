"""Ask the example device with curl what the README asks it, and expect the answers shown there."""

import json
import re
from pathlib import Path

from peers import new_key, run, running
from places import DEVICE, REPOSITORY

README = (REPOSITORY / "README.md").read_text()


def test_the_device_answers_as_the_readme_shows(tmp_path: Path) -> None:
    ask = re.findall(r"^ask\(\) \{.*?^\}", README, re.DOTALL | re.MULTILINE)[0]
    shown = re.findall(r"```sh\n(ask .*?)```\n\n```json\n(.*?)```", README, re.DOTALL)
    assert len(shown) == 2, shown
    command = [str(DEVICE), "state", f"{new_key(tmp_path / 'key')}.pub", "127.0.0.1:0", "127.0.0.1:0"]
    with running(tmp_path, command) as server:
        here = ask.replace("127.0.0.1:8443", re.findall(r"RESTCONF on (\S+)", server.greeting)[0])
        for request, answer in shown:
            result = run(["env", "no_proxy=*", "bash", "-c", f"{here}\n{request}"], "", tmp_path)
            assert result.returncode == 0 and json.loads(result.stdout) == json.loads(answer), result.stdout + result.stderr
