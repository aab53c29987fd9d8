"""`serve` with the files of examples/simulator, and the requests that its tests share."""

import http.client
import json
import ssl
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from peers import IETF, Client, Element, Server, call, own_key, serve
from places import REPOSITORY

EXAMPLES = REPOSITORY / "examples/simulator"
RULES = "ds/cargo-yang-simulation:simulation/cargo-yang-simulation:simulation"
OPTIONS = {"config": "--config", "operational": "--operational", "rules": "--simulate"}


@dataclass
class Device:
    server: Server
    netconf: Client

    def request(self, method: str, path: str, body: Any = None, user: str = "admin") -> tuple[int, Any]:
        keys = self.server.folder / "yang-state/restconf"
        context = ssl.create_default_context(cafile=keys / "certificate.pem")
        context.load_cert_chain(keys / "users" / user / "certificate.pem", keys / "users" / user / "key.pem")
        connection = http.client.HTTPSConnection("127.0.0.1", self.server.restconf_port, context=context, timeout=60)
        try:
            text = None if body is None else json.dumps(body)
            connection.request(method, f"/restconf/{path}", text, {"Content-Type": "application/yang-data+json"})
            response = connection.getresponse()
            return response.status, json.loads(response.read() or "null")
        finally:
            connection.close()

    def put_rule(self, kind: str, name: str, rule: dict[str, Any]) -> None:
        status, body = self.request("PUT", f"{RULES}/{kind}={name}", {f"cargo-yang-simulation:{kind}": [{"name": name, **rule}]})
        assert status in (201, 204), body

    def delete_rule(self, kind: str, name: str) -> None:
        assert self.request("DELETE", f"{RULES}/{kind}={name}")[0] == 204

    def edit(self, xml: str, target: str = "running") -> None:
        self.netconf.edit_config(f'<config xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0">{xml}</config>', target=target)

    def get_data(self, datastore: str, select: str, more: str = "") -> list[str]:
        parameters = f"<datastore>{datastore}</datastore><xpath-filter>{select}</xpath-filter>{more}"
        return lines(call(self.netconf, "get-data", f"{IETF}netconf-nmda", parameters).find("{*}data"))

    def operational(self, select: str) -> list[str]:
        return self.get_data("ds:operational", select, "<with-origin/>")

    def statuses(self, select: str, datastore: str = "ds:running") -> list[str]:
        mode = f'<with-applied-cfg-metadata xmlns="{IETF}netconf-with-applied-cfg-metadata"/>'
        return self.get_data(datastore, select, mode)


def lines(parent: Element, indent: str = "") -> list[str]:
    """A line for each element below, with its text and the values of its attributes."""
    found = []
    for child in parent:
        words = [child.tag.split("}")[-1], (child.text or "").strip()]
        words += [f"@{value.split(':')[-1]}" for value in child.attrib.values()]
        found += [indent + " ".join(filter(None, words)), *lines(child, indent + "  ")]
    return found


def outline(text: str) -> list[str]:
    rows = text.strip("\n").rstrip().splitlines()
    return [row[len(rows[0]) - len(rows[0].lstrip()) :] for row in rows]


@contextmanager
def device(folder: Path, module: Path, *options: str) -> Iterator[Device]:
    with serve(folder, *options, module=module) as server:
        client = server.connect("admin", own_key(folder))
        yield Device(server, client)


@contextmanager
def example(folder: Path, name: str, *options: str) -> Iterator[Device]:
    files = sorted((EXAMPLES / name).iterdir())
    given = [f"{OPTIONS[file.stem]}={file}" for file in files if file.stem in OPTIONS]
    with device(folder, next(file for file in files if file.suffix == ".yang"), *given, *options) as started:
        yield started


def eventually(condition: Callable[[], object]) -> None:
    """The limit is only there to end a test that has failed."""
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "it never came about"
        time.sleep(0.02)
