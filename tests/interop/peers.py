"""A server under test, and the clients that drive it."""

import os
import re
import select
import subprocess
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lxml import etree  # type: ignore[import-untyped]
from ncclient import manager  # type: ignore[import-untyped]
from ncclient.operations import RPCError  # type: ignore[import-untyped]

from places import BINARY, SHARED

LAB = SHARED / "netconf/lab.yang"
BASE = "urn:ietf:params:xml:ns:netconf:base:1.0"
IETF = "urn:ietf:params:xml:ns:yang:ietf-"
END = "]]>]]>"
HELLO = (
    f'<hello xmlns="{BASE}"><capabilities><capability>urn:ietf:params:netconf:base:1.0</capability></capabilities></hello>{END}'
)

Client = Any
Element = Any


def new_key(path: Path, kind: str = "ed25519") -> Path:
    subprocess.run(["ssh-keygen", "-q", "-t", kind, "-N", "", "-f", path], check=True)
    return path


@dataclass
class Server:
    pid: int
    port: int
    folder: Path
    greeting: str

    def connect(self, user: str, key: Path) -> Client:
        return manager.connect(
            host="127.0.0.1", port=self.port, username=user, key_filename=str(key),
            hostkey_verify=False, allow_agent=False, look_for_keys=False, timeout=60,
        )  # fmt: skip

    def login(self, user: str, password: str) -> Client:
        return manager.connect(
            host="127.0.0.1", port=self.port, username=user, password=password,
            hostkey_verify=False, allow_agent=False, look_for_keys=False, timeout=60,
        )  # fmt: skip

    def ssh(self, user: str, key: Path | None, *rest: str) -> list[str]:
        """An OpenSSH command that uses no key, agent or setting of whoever runs the checks."""
        options = ["BatchMode=yes", "IdentitiesOnly=yes", "IdentityAgent=none", f"IdentityFile={key or 'none'}"]
        options += ["StrictHostKeyChecking=accept-new", f"UserKnownHostsFile={self.folder}/seen_hosts"]
        flags = [f"-o{option}" for option in options]
        return ["ssh", "-F", "none", "-p", str(self.port), *flags, f"{user}@127.0.0.1", *(rest or ["-s", "netconf"])]

    @property
    def restconf_port(self) -> int:
        return int(re.findall(r"RESTCONF on 127\.0\.0\.1:(\d+)", self.greeting)[0])

    def resident_kib(self) -> int:
        return int(Path(f"/proc/{self.pid}/status").read_text().split("VmRSS:")[1].split()[0])


@contextmanager
def running(folder: Path, command: list[str]) -> Iterator[Server]:
    """Start a server that prints its address and then `Ready`. At the end, SIGTERM has to stop it cleanly."""
    log = folder / "log"
    with log.open("ab") as errors, subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=errors) as process:
        try:
            assert process.stdout
            greeting = ""
            while "Ready" not in greeting:
                assert select.select([process.stdout], [], [], 120)[0], "the server did not start"
                more = os.read(process.stdout.fileno(), 4096)
                assert more, log.read_text()
                greeting += more.decode()
            yield Server(process.pid, int(re.findall(r"NETCONF on 127\.0\.0\.1:(\d+)", greeting)[0]), folder, greeting)
            process.terminate()
            assert process.wait(30) == 0 and "panicked" not in log.read_text(), log.read_text()[-4000:]
        finally:
            process.kill()


def serve(folder: Path, *options: str, module: Path = LAB) -> AbstractContextManager[Server]:
    addresses = ["--netconf=127.0.0.1:0", "--restconf=127.0.0.1:0"]
    return running(folder, [str(BINARY), "serve", "-m", str(module), *addresses, *options])


def own_key(folder: Path) -> Path:
    return folder / "yang-state/client_key"


def rpc(operation: str, number: int = 1) -> str:
    return f'<rpc xmlns="{BASE}" message-id="{number}">{operation}</rpc>{END}'


def run(command: list[str], text: str = "", folder: Path | None = None) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, input=text, capture_output=True, text=True, timeout=120, cwd=folder, check=False)


def call(client: Client, name: str, namespace: str, parameters: str) -> Element:
    """The reply to an operation that ncclient has no method for."""
    prefixes = f'xmlns:ds="{IETF}datastores" xmlns:or="{IETF}origin"'
    request = etree.fromstring(f'<{name} xmlns="{namespace}" {prefixes}>{parameters}</{name}>')
    return etree.fromstring(client.dispatch(request).xml.encode())


def text_of(element: Element) -> str:
    return str(etree.tostring(element, encoding="unicode"))


@contextmanager
def refused(tag: str) -> Iterator[None]:
    try:
        yield
    except RPCError as error:
        tags = [each.tag for each in getattr(error, "errors", None) or [error]]
        assert tag in tags, f"expected {tag}, got {tags}: {error}"
    else:
        raise AssertionError(f"expected {tag}, and the request passed")


class Yanglint:
    """Judges replies by the modules that the server itself hands out."""

    def __init__(self, client: Client, folder: Path) -> None:
        self.folder = folder / "fetched"
        self.folder.mkdir(exist_ok=True)
        self.files: dict[str, Path] = {}
        listed = client.get(("subtree", f'<netconf-state xmlns="{IETF}netconf-monitoring"><schemas/></netconf-state>'))
        for schema in listed.data_ele.iterfind(".//{*}schema"):
            name, version = schema.findtext("{*}identifier"), schema.findtext("{*}version")
            path = self.folder / (f"{name}@{version}.yang" if version else f"{name}.yang")
            path.write_text(client.get_schema(name, version or None, "yang").data)
            self.files[schema.findtext("{*}namespace")] = path

    def accept(self, kind: str, elements: Element) -> None:
        """`kind` is yanglint's `--type`."""
        document = self.folder / "document.xml"
        document.write_text(text := "".join(map(text_of, elements)))
        assert text, "the reply has no data"
        modules = [str(path) for namespace, path in self.files.items() if f'"{namespace}"' in text]
        result = run(["yanglint", "-i", "-i", "-p", str(self.folder), "-t", kind, *modules, str(document)])
        assert result.returncode == 0, result.stderr + text
