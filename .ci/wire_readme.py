"""Ask the example device with curl what the README asks it, and expect the answers shown there.

Usage, from the repository's root: wire_readme.py DEVICE
"""

import json
import re
import sys
import tempfile
from pathlib import Path

from wire_peers import expect, new_key, run, running

README = Path("README.md").read_text()


def main() -> None:
    ask = re.findall(r"^ask\(\) \{.*?^\}", README, re.DOTALL | re.MULTILINE)[0]
    shown = re.findall(r"```sh\n(ask .*?)```\n\n```json\n(.*?)```", README, re.DOTALL)
    expect(len(shown) == 2, shown)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        command = [str(Path(sys.argv[1]).resolve()), "state", f"{new_key(folder / 'key')}.pub", "127.0.0.1:0", "127.0.0.1:0"]
        with running(folder, command) as server:
            here = ask.replace("127.0.0.1:8443", re.findall(r"RESTCONF on (\S+)", server.greeting)[0])
            for request, answer in shown:
                result = run(["env", "no_proxy=*", "bash", "-c", f"{here}\n{request}"], "", folder)
                expect(result.returncode == 0 and json.loads(result.stdout) == json.loads(answer), result.stdout + result.stderr)
    print("the example device answers as the README shows")


if __name__ == "__main__":
    main()
