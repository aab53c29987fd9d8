"""YANG library documents: yanglint loads ours, and we load yanglint's and the server's."""

import json
import os
import re
import shutil
from pathlib import Path

import pytest

from peers import own_key, run, serve
from places import BINARY, SHARED

YANGLINT = os.environ.get("YANGLINT", "yanglint")
IETF = SHARED / "corpus/ietf"
MODULES = ["ietf-interfaces", "ietf-ip", "iana-if-type", "ietf-system", "example-deviations"]
FEATURES = ["-Fietf-interfaces:if-mib", "-Fietf-ip:", "-Fietf-system:ntp,authentication"]
DEVIATIONS = """module example-deviations { namespace urn:example:deviations; prefix d; import ietf-system { prefix s; }
  deviation /s:system/s:location { deviate not-supported; } }"""
# Each with whether it fits those modules and features.
INTERFACES: list[tuple[dict[str, object], bool]] = [
    ({"link-up-down-trap-enable": "enabled"}, True),
    ({"ietf-ip:ipv4": {"address": [{"ip": "192.0.2.1", "prefix-length": 24}]}}, True),
    ({"ietf-ip:ipv4": {"address": [{"ip": "192.0.2.1", "netmask": "255.0.0.0"}]}}, False),
]
DOCUMENTS = [
    ({"ietf-system:system": {"contact": "x", "ntp": {"enabled": True}}}, True),
    ({"ietf-system:system": {"location": "x"}}, False),
    ({"ietf-system:system": {"radius": {"options": {"timeout": 1}}}}, False),
    *(
        ({"ietf-interfaces:interfaces": {"interface": [{"name": "a", "type": "iana-if-type:other", **more}]}}, fits)
        for more, fits in INTERFACES
    ),
]


def output(*command: str | Path) -> str:
    done = run([str(word) for word in command])
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def folder(tmp_path: Path) -> Path:
    """The modules alone, as an old yanglint cannot take newer revisions of those that it has built in."""
    for name in [*MODULES[:-1], "iana-crypt-hash", "ietf-netconf-acm"]:
        shutil.copy(max(IETF.glob(f"{name}@*.yang")), tmp_path)
    (tmp_path / "example-deviations.yang").write_text(DEVIATIONS)
    return tmp_path


def check_verdicts(folder: Path, *validate: str | Path) -> None:
    for data, fits in DOCUMENTS:
        (document := folder / "document.json").write_text(json.dumps(data))
        done = run([*map(str, validate), str(document)])
        assert (done.returncode == 0) == fits, (data, done.stderr)


@pytest.mark.parametrize("encoding", ["json", "xml"])
def test_yanglint_loads_ours(folder: Path, encoding: str) -> None:
    library = folder / f"library.{encoding}"
    library.write_text(output(BINARY, "library", "-p", folder, *MODULES, *FEATURES, "--to", encoding))
    output(YANGLINT, "-y", "-t", "data", library)
    output(BINARY, "validate", "-m", "ietf-yang-library", library)
    check_verdicts(folder, YANGLINT, "-p", folder, "-Y", library, "-t", "config")


@pytest.mark.parametrize("encoding", ["json", "xml"])
def test_we_load_yanglints(folder: Path, encoding: str) -> None:
    files = [next(folder.glob(f"{name}*.yang")) for name in MODULES]
    library = folder / f"library.{encoding}"
    library.write_text(output(YANGLINT, "-p", folder, *FEATURES, "-y", "-l", "-f", encoding, *files))
    check_verdicts(folder, BINARY, "validate", "-p", IETF, "--library", library, "--type", "config")


def test_a_servers_library_and_hello_give_its_modules(tmp_path: Path) -> None:
    def listed(*options: str | Path) -> dict[str, object]:
        library = json.loads(output(BINARY, "library", "-p", SHARED / "netconf", *options))
        return {module["name"]: module for module in library["ietf-yang-library:modules-state"]["module"]}

    with serve(tmp_path) as server, server.connect("admin", own_key(tmp_path)) as client:
        uris = "".join(f"<capability>{uri.replace('&', '&amp;')}</capability>" for uri in client.server_capabilities)
        (hello := tmp_path / "hello.xml").write_text(f"<hello><capabilities>{uris}</capabilities></hello>")
        (reply := tmp_path / "reply.xml").write_text(client.get().xml)
    from_reply, from_hello = listed("--library", reply), listed("--library", hello)
    announced = re.findall(r"\?module=([\w-]+)", uris)
    assert "ietf-netconf" in announced and "lab" in from_reply
    assert [from_hello[name] for name in announced] == [from_reply[name] for name in announced]
    output(BINARY, "validate", "-p", SHARED / "netconf", "--library", reply, "--type", "operational", reply)
