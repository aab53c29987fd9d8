"""The client's commands and the example controller, against the example device and netconfd."""

import getpass
import json
import os
import signal
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pytest

from peers import new_key, run, running
from places import BINARY, DEVICE, REPOSITORY, SHARED

MODULE = REPOSITORY / "examples/device/yang/example-device.yang"
INTERFACES = "/example-device:interfaces"
Result = subprocess.CompletedProcess[str]


@dataclass
class Device:
    folder: Path
    url: str
    login: list[str]

    def command(self, name: str, *rest: str) -> list[str]:
        return [str(BINARY), name, self.url, *self.login, *rest]

    def run(self, name: str, *rest: str, text: str = "", status: int = 0) -> Result:
        result = run(self.command(name, *rest), text, self.folder)
        assert result.returncode == status, result.stdout + result.stderr
        return result

    def apply(self, interfaces: list[dict[str, Any]], *options: str, status: int = 0) -> Result:
        document = json.dumps({"example-device:interfaces": {"interface": interfaces}})
        return self.run("apply", "-", *options, text=document, status=status)

    def mtus(self, *options: str) -> dict[str, int | None]:
        data = json.loads(self.run("get", *(options or ["--path", INTERFACES])).stdout)
        return {entry["name"]: entry.get("mtu") for entry in data.get(INTERFACES[1:], {}).get("interface", [])}


@pytest.fixture(autouse=True)
def private_home(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    """No key, agent or cache of whoever runs the checks is used."""
    monkeypatch.setenv("HOME", str(tmp_path))
    for name in ["XDG_CACHE_HOME", "SSH_AUTH_SOCK"]:
        monkeypatch.delenv(name, raising=False)


def over_ssh(folder: Path, user: str, port: int, host_key: Path) -> Device:
    (folder / "known_hosts").write_text(f"[127.0.0.1]:{port} " + run(["ssh-keygen", "-yf", str(host_key)]).stdout)
    return Device(folder, f"netconf://{user}@127.0.0.1:{port}", ["-i", "id", "--known-hosts", "known_hosts"])


@contextmanager
def netconfd(folder: Path) -> Iterator[Device]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    try:
        subprocess.run(["sh", SHARED / "netconf/netconfd.sh", folder, MODULE, str(port)], check=True)
        deadline = time.monotonic() + 60
        while not ((folder / "ncx.sock").exists() and (folder / "sshd.pid").exists()):
            assert time.monotonic() < deadline, (folder / "netconfd.log").read_text()
            time.sleep(0.05)
        yield over_ssh(folder, getpass.getuser(), port, folder / "host")
    finally:
        for file in folder.glob("*.pid"):
            os.kill(int(file.read_text()), signal.SIGTERM)


@pytest.fixture(params=["netconf", "restconf", "netconfd"])
def device(request: pytest.FixtureRequest, tmp_path: Path) -> Iterator[Device]:
    if request.param == "netconfd":
        with netconfd(tmp_path) as peer:
            yield peer
        return
    new_key(tmp_path / "id")
    with running(tmp_path, [str(DEVICE), "state", "id.pub", "127.0.0.1:0", "127.0.0.1:0"]) as server:
        if request.param == "netconf":
            yield over_ssh(tmp_path, "admin", server.port, tmp_path / "state/host-key")
        else:
            login = ["--cacert=state/tls/certificate.pem", "--cert=state/admin/certificate.pem", "--key=state/admin/key.pem"]
            yield Device(tmp_path, f"https://127.0.0.1:{server.restconf_port}", login)


def only(*kinds: str) -> pytest.MarkDecorator:
    return pytest.mark.parametrize("device", kinds, indirect=True)


def test_fetched_modules_generate_types_and_yanglint_accepts_the_data(device: Device) -> None:
    device.run("fetch", "-o", "yang")
    module = device.folder / "yang/example-device@2026-12-20.yang"
    assert module.read_text() == MODULE.read_text()
    generated = run([str(BINARY), "generate", "--library", "yang/yang-library.json", "-o", "model"], folder=device.folder)
    assert generated.returncode == 0, generated.stderr
    assert any("pub struct LinkChanged" in file.read_text() for file in (device.folder / "model").rglob("*.rs"))
    device.apply([{"name": "eth0", "mtu": 2000}], "--library", "yang/yang-library.json")
    for form in ["json", "xml"]:
        document = device.folder / f"data.{form}"
        document.write_text(device.run("get", "--path", INTERFACES, "--to", form).stdout)
        verdict = run(["yanglint", "-t", "config", str(module), str(document)])
        assert verdict.returncode == 0 and "2000" in document.read_text(), verdict.stderr


def test_apply_shows_its_diff_and_a_second_run_changes_nothing(device: Device) -> None:
    wanted: list[dict[str, Any]] = [{"name": "eth0", "mtu": 2000}, {"name": "a/b 'c'", "mtu": 100, "enabled": False}]
    before = device.mtus()
    planned = device.apply(wanted, "--dry-run").stdout
    assert "2000" in planned and device.mtus() == before
    assert device.apply(wanted).stdout == planned
    assert device.mtus() == before | {"eth0": 2000, "a/b 'c'": 100}
    assert device.apply(wanted).stdout == ""
    assert device.mtus("--path", f"{INTERFACES}/interface=eth0/mtu") == {"eth0": 2000}
    assert device.mtus("--xpath", "/dev:interfaces/dev:interface[dev:mtu < 1000]") == {"a/b 'c'": 100}

    assert "line 1" in device.apply([{"name": "eth0", "mtu": 1}], status=1).stderr.replace("<stdin>:1", "line 1")
    assert "- " in device.apply([{"name": "eth0"}], "--replace").stdout
    assert device.mtus() == {"eth0": None}
    assert device.apply([{"name": "eth0"}], "--replace", "-m", str(MODULE)).stdout == ""
    device.run("apply", "-", "--replace", text="\n", status=2)


@only("netconf", "netconfd")
def test_a_confirmed_commit_outlasts_the_session(device: Device) -> None:
    device.apply([{"name": "eth0", "mtu": 2000}], "--confirmed", "600")
    assert device.mtus()["eth0"] == 2000
    assert device.run("compare", "--target", "candidate").stdout == ""


@only("netconf", "restconf")
def test_the_example_device_shows_origins_and_differences_and_runs_operations(device: Device) -> None:
    assert "ietf-origin:system" in device.run("get", "--with-origin", "--path", INTERFACES, "-m", str(MODULE)).stdout
    assert "[name='eth1']/mtu 9216 -> " in device.run("compare", "--path", INTERFACES, status=1).stdout
    cable = device.run("call", "-", text='{"example-device:test-cable": {"interface": "eth0"}}').stdout
    assert json.loads(cable)["example-device:test-cable"]["length"] > 0
    action = '<interfaces xmlns="urn:example:device"><interface><name>{}</name><clear-counters/></interface></interfaces>'
    assert device.run("call", "-", text=action.format("eth0")).stdout == ""
    assert "the device refuses" in device.run("call", "-", text=action.format("eth9"), status=1).stderr


@only("netconfd")
def test_netconfd_runs_operations_and_is_compared_by_reading(device: Device) -> None:
    config = '<interfaces xmlns="urn:example:device"><interface><name>draft</name></interface></interfaces>'
    base = 'xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"'
    device.run("call", "-", text=f"<edit-config {base}><target><candidate/></target><config>{config}</config></edit-config>")
    assert device.run("compare", "--target", "candidate", status=1).stdout.startswith(f"+ {INTERFACES}/interface[name='draft']")
    assert "draft" in device.run("call", "-", text=f"<get-config {base}><source><candidate/></source></get-config>").stdout
    # Somebody else's changes are neither committed nor discarded.
    device.apply([{"name": "eth0"}], status=1)
    assert device.mtus() == {} and device.mtus("--datastore", "candidate") == {"draft": None}
    assert "lacks NMDA" in device.run("get", "--with-origin", status=2).stderr


@only("netconf", "netconfd")
def test_watch_prints_a_line_for_each_notification(device: Device) -> None:
    pipe = subprocess.PIPE
    with subprocess.Popen(
        ["timeout", "120", *device.command("watch")], cwd=device.folder, stdout=pipe, stderr=pipe, text=True
    ) as watch:
        try:
            assert watch.stdout and watch.stderr and any(line.startswith("Watching") for line in watch.stderr)
            device.apply([{"name": "eth0", "enabled": False}])
            line = next(line for line in watch.stdout if "eth0" in line)
            assert "eventTime" in json.loads(line)["ietf-restconf:notification"]
            watch.send_signal(signal.SIGINT)
            assert watch.wait() == 0
        finally:
            watch.terminate()


@only("netconf", "netconfd")
def test_the_example_controller_configures_with_generated_types(device: Device) -> None:
    command = [str(BINARY.with_name("controller")), device.url, "id", "known_hosts"]
    first, second = (run(command, folder=device.folder) for _ in range(2))
    assert (first.returncode, second.returncode) == (0, 0), first.stderr + second.stderr
    assert INTERFACES in first.stdout and INTERFACES not in second.stdout and "eth0 uses an MTU of 4000" in second.stdout
    assert device.mtus() == {"eth0": 4000, "eth1": 1500}


@only("netconfd")
def test_the_files_and_the_agent_of_openssh_are_used(device: Device, monkeypatch: pytest.MonkeyPatch) -> None:
    folder, device.login = device.folder, ["-m", str(MODULE)]
    refusal = device.run("get", status=2).stderr
    assert run(["ssh-keygen", "-lf", str(folder / "host.pub")]).stdout.split()[1] in refusal
    (folder / ".ssh").mkdir()
    (folder / ".ssh/known_hosts").write_text(refusal.splitlines()[1] + "\n")
    assert run(["ssh-keygen", "-Hf", str(folder / ".ssh/known_hosts")]).returncode == 0
    assert "does not let" in device.run("get", status=2).stderr
    for kind in ["rsa", "ecdsa"]:
        key = new_key(folder / f".ssh/id_{kind}", kind)
        (folder / "id.pub").write_text(key.with_suffix(".pub").read_text())
        device.run("get")
    key = new_key(folder / "agents")
    (folder / "id.pub").write_text(key.with_suffix(".pub").read_text())
    with subprocess.Popen(["ssh-agent", "-D", "-a", folder / "agent"], stdout=subprocess.PIPE) as agent:
        try:
            assert agent.stdout and agent.stdout.readline()
            monkeypatch.setenv("SSH_AUTH_SOCK", str(folder / "agent"))
            assert run(["ssh-add", str(key)]).returncode == 0
            device.run("get")
        finally:
            agent.terminate()
