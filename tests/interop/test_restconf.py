"""RESTCONF with curl. yanglint judges the data."""

import json
import re
import shlex
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import pytest

from peers import run, serve
from places import REPOSITORY

RACK = REPOSITORY / "server/tests/restconf/rack.yang"
BUNDLED = REPOSITORY / "yang/modules"


@dataclass
class Curl:
    """The command that `serve` prints, without its URL."""

    command: list[str]
    root: str
    folder: Path
    encoding: str = "json"

    def ask(self, status: int, method: str, path: str, body: str = "", media: str = "yang-data") -> str:
        headers = [f"-HAccept: application/yang-data+{self.encoding}", f"-HContent-Type: application/{media}+{self.encoding}"]
        options = ["--silent", "--max-time", "60", "-w", "%{http_code}", "-X", method, *headers]
        options += ["--data-binary", body] if body else []
        reply = run([*self.command, *options, f"{self.root}/{path}"], folder=self.folder).stdout
        assert reply[-3:] == str(status), reply
        return reply[:-3]

    def judge(self, kind: str, text: str, *modules: str) -> None:
        """`kind` is yanglint's `--type`."""
        document = self.folder / f"data.{self.encoding}"
        document.write_text(text)
        files = [RACK, *(max(BUNDLED.glob(f"{name}@*.yang")) for name in modules), document]
        result = run(["yanglint", "-p", str(BUNDLED), "-t", kind, *map(str, files)])
        assert result.returncode == 0, result.stderr + text


@pytest.fixture
def curl(tmp_path: Path) -> Iterator[Curl]:
    with serve(tmp_path, "--startup", module=RACK) as server:
        *command, url = shlex.split(re.findall(r"^  (curl .*)", server.greeting, re.MULTILINE)[0])
        client = Curl(command, url.removesuffix("/data"), tmp_path)
        client.ask(201, "POST", "data", '{"rack:rack": {"label": "one", "port": [{"name": "eth0/1"}]}}')
        yield client


def test_the_printed_command_works(curl: Curl) -> None:
    assert "ietf-restconf:data" in run([*curl.command, f"{curl.root}/data", "--fail"], folder=curl.folder).stdout


def test_a_client_without_a_certificate_is_refused(curl: Curl) -> None:
    replace(curl, command=curl.command[:3]).ask(401, "GET", "data")


def test_edits(curl: Curl) -> None:
    assert "must-violation" in curl.ask(412, "PUT", "data/rack:rack/port=eth0%2F1/mtu", '{"rack:mtu": 1}')
    edit = {"edit-id": "1", "operation": "insert", "target": "/dns=a", "value": {"rack:dns": ["a"]}}
    patch = {"ietf-yang-patch:yang-patch": {"patch-id": "p", "edit": [edit]}}
    curl.ask(200, "PATCH", "data/rack:rack", json.dumps(patch), "yang-patch")
    curl.ask(200, "GET", "ds/ietf-datastores:startup/rack:rack/dns=a")
    curl.ask(204, "DELETE", "data/rack:rack")
    curl.ask(404, "GET", "data/rack:rack")


@pytest.mark.parametrize("encoding", ["json", "xml"])
def test_reads(curl: Curl, encoding: str) -> None:
    curl.ask(201, "POST", "data/rack:rack", '{"rack:dns": ["a"]}')
    curl.encoding = encoding
    curl.judge("config", curl.ask(200, "GET", "data/rack:rack?content=config"))
    reply = curl.ask(200, "GET", "ds/ietf-datastores:operational/rack:rack?with-origin")
    assert ":intended" in reply and ":default" in reply
    curl.judge("data", reply, "ietf-origin")
    reply = curl.ask(200, "GET", "ds/ietf-datastores:running/rack:rack?with-applied-cfg-metadata=annotate-all")
    assert "applied" in reply
    curl.judge("config", reply, "ietf-yang-opstate-metadata")
    reply = curl.ask(200, "GET", "data/ietf-restconf-monitoring:restconf-state")
    assert "capability:with-origin:1.0" in reply
    curl.judge("get", reply, "ietf-restconf-monitoring")


def test_get_data(curl: Curl) -> None:
    parameters = {"datastore": "ietf-datastores:operational", "xpath-filter": "/rack:rack", "with-origin": [None]}
    reply = curl.ask(200, "POST", "operations/ietf-netconf-nmda:get-data", json.dumps({"ietf-netconf-nmda:input": parameters}))
    assert "ietf-origin:default" in reply
    curl.judge("data", json.dumps(json.loads(reply)["ietf-netconf-nmda:output"]["data"]), "ietf-origin")


def test_compare(curl: Curl) -> None:
    label = '<label xmlns="urn:example:rack">two</label>'
    replace(curl, encoding="xml").ask(204, "PUT", "ds/ietf-datastores:candidate/rack:rack/label", label)
    parameters = {"source": "ietf-datastores:running", "target": "ietf-datastores:candidate"}
    reply = curl.ask(200, "POST", "operations/ietf-nmda-compare:compare", json.dumps({"ietf-nmda-compare:input": parameters}))
    assert '"target":"/rack:rack/label"' in reply
    curl.judge("reply", reply.replace(':output"', ':compare"'), "ietf-datastores", "ietf-nmda-compare")
