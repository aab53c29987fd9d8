"""The client's commands and the example controller, against the example device and netconfd."""

import getpass
import json
import os
import re
import signal
import socket
import ssl
import subprocess
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pytest

from peers import BASE, END, HELLO, new_key, run, running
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
def netconfd(folder: Path, *options: str) -> Iterator[Device]:
    # netconfd can create no entry of a list that has an action.
    (folder / MODULE.name).write_text(re.sub(r"action \S+ \{[^}]*\}", "", MODULE.read_text()))
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    try:
        command = ["sh", str(SHARED / "netconf/netconfd.sh"), str(folder), str(folder / MODULE.name), str(port)]
        subprocess.run(command, check=True, env=os.environ | {"NETCONFD_ARGS": " ".join(options)})
        deadline = time.monotonic() + 60
        while not ((folder / "ncx.sock").exists() and (folder / "sshd.pid").exists()):
            assert time.monotonic() < deadline, (folder / "netconfd.log").read_text()
            time.sleep(0.05)
        yield over_ssh(folder, getpass.getuser(), port, folder / "host")
    finally:
        for file in folder.glob("*.pid"):
            with suppress(ProcessLookupError):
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
    assert module.read_text() == next(device.folder.glob(MODULE.name), MODULE).read_text()
    generated = run([str(BINARY), "generate", "--library", "yang/yang-library.json", "-o", "model"], folder=device.folder)
    assert generated.returncode == 0, generated.stderr
    assert any("pub struct LinkChanged" in file.read_text() for file in (device.folder / "model").rglob("*.rs"))
    # netconfd does not outlive a second fetch of its modules.
    device.login += ["--library", "yang/yang-library.json"]
    device.apply([{"name": "eth0", "mtu": 2000}])
    for form in ["json", "xml"]:
        document = device.folder / f"data.{form}"
        document.write_text(device.run("get", "--path", INTERFACES, "--to", form).stdout)
        verdict = run(["yanglint", "-t", "config", str(module), str(document)])
        assert verdict.returncode == 0 and "2000" in document.read_text(), verdict.stderr


def test_apply_shows_its_diff_and_a_second_run_changes_nothing(device: Device) -> None:
    wanted: list[dict[str, Any]] = [{"name": "eth0", "mtu": 2000}, {"name": "a/b & c", "mtu": 100, "enabled": False}]
    before = device.mtus()
    planned = device.apply(wanted, "--dry-run").stdout
    assert "2000" in planned and device.mtus() == before
    assert device.apply(wanted).stdout == planned
    assert device.mtus() == before | {"eth0": 2000, "a/b & c": 100}
    assert device.apply(wanted).stdout == ""
    assert device.mtus("--path", f"{INTERFACES}/interface=eth0/mtu") == {"eth0": 2000}
    assert device.mtus("--xpath", "/dev:interfaces/dev:interface[dev:mtu < 1000]") == {"a/b & c": 100}

    assert "line 1" in device.apply([{"name": "eth0", "mtu": 1}], status=1).stderr.replace("<stdin>:1", "line 1")
    assert "- " in device.apply([{"name": "eth0"}], "--replace").stdout
    assert device.mtus() == {"eth0": None}
    assert device.apply([{"name": "eth0"}], "--replace", "-m", str(MODULE)).stdout == ""
    device.run("apply", "-", "--replace", text="\n", status=2)


@pytest.mark.parametrize("mode", ["trim", "report-all"])
def test_defaults_are_no_change_on_a_device_that_does_not_keep_them_as_set(tmp_path: Path, mode: str) -> None:
    with netconfd(tmp_path, f"--default-style={mode}") as device:
        device.login += ["-m", str(MODULE)]
        steps: list[dict[str, bool]] = [{"enabled": True}, {"enabled": False}, {}]
        for leaves in steps:
            first, second = (device.apply([{"name": "eth0", **leaves}], "--replace").stdout for _ in range(2))
            assert "eth0" in first and second == ""


@only("netconf")
def test_apply_does_not_take_a_document_for_what_it_is_not(device: Device) -> None:
    device.login += ["-m", str(MODULE)]
    device.apply([{"name": "eth0"}])
    for text in ["\ufeff", '<?xml version="1.0"?>\n<!-- failed -->']:
        assert "is empty" in device.run("apply", "-", "--replace", text=text, status=2).stderr
    edit = {"edit-id": "1", "operation": "mrge", "target": INTERFACES}
    patch = json.dumps({"ietf-yang-patch:yang-patch": {"patch-id": "p", "edit": [edit]}})
    assert "mrge" in device.run("apply", "-", text=patch, status=1).stderr.splitlines()[0]

    config = '<config><interfaces xmlns="urn:example:device"><interface><name>new</name></interface></interfaces></config>'
    request = f'<rpc xmlns="{BASE}" message-id="1"><{{0}}><target><candidate/></target>{{1}}</{{0}}></rpc>'
    default = "<default-operation>{}</default-operation>" + config
    for text in [
        request.format("edit-config", default.format("replace")),
        request.format("copy-config", f"<source>{config}</source>"),
    ]:
        assert "add --replace" in device.run("apply", "-", text=text, status=2).stderr
        assert "- " in device.run("apply", "-", "--replace", "--dry-run", text=text).stdout
    device.run("apply", "-", text=request.format("edit-config", default.format("none")), status=1)
    assert "new" not in device.mtus()
    device.run("apply", "-", text=request.format("edit-config", default.format("merge")))
    assert {"eth0", "new"} <= device.mtus().keys()


def test_a_password_file_logs_in_over_both_protocols(tmp_path: Path) -> None:
    (tmp_path / "secret").write_text("\nsésame ouvre\r\n")
    listeners = ["--netconf=127.0.0.1:0", "--restconf=127.0.0.1:0"]
    with running(tmp_path, [str(BINARY), "serve", "-m", str(MODULE), "--password=ann=secret", *listeners]) as server:
        trust = ["--known-hosts=yang-state/known_hosts", "--cacert=yang-state/restconf/certificate.pem", "-m", str(MODULE)]
        for url in [f"netconf://ann@127.0.0.1:{server.port}", f"https://ann@127.0.0.1:{server.restconf_port}"]:
            device = Device(tmp_path, url, trust)
            assert device.mtus("--password-file=secret") == {}
            assert "--password-file" in device.run("get", status=2).stderr
            refusal = device.run("get", "--password-file=-", text="sésame ouvre \n", status=2).stderr
            assert "white space" in refusal and "sésame" not in refusal
        assert "both" in device.run("apply", "-", "--password-file=-", status=2).stderr


def test_netconf_over_the_tls_of_openssl_needs_a_client_certificate(tmp_path: Path) -> None:
    for name in ["device", "ann", "stranger"]:
        options = f"-x509 -newkey ed25519 -nodes -subj /CN={name} -addext subjectAltName=IP:127.0.0.1"
        assert run(f"openssl req {options} -out {name}.pem -keyout {name}.key".split(), folder=tmp_path).returncode == 0
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile=tmp_path / "ann.pem")
    context.load_cert_chain(tmp_path / "device.pem", tmp_path / "device.key")
    context.verify_mode = ssl.CERT_REQUIRED
    data = '<data><interfaces xmlns="urn:example:device"><interface><name>a</name></interface></interfaces></data>'

    def play(listener: socket.socket) -> None:
        plain = listener.accept()[0]
        with plain.dup() as spare, suppress(ssl.SSLError, ConnectionError):
            try:
                with context.wrap_socket(plain, server_side=True) as tls:
                    tls.sendall(HELLO.encode())
                    while request := tls.recv(1 << 16):
                        tls.sendall(f'<rpc-reply xmlns="{BASE}">{data}</rpc-reply>{END}'.encode() * request.count(b"</rpc>"))
            finally:
                # A socket that is closed with unread bytes is reset, and its alert may be lost.
                while spare.recv(1 << 16):
                    pass

    with socket.create_server(("127.0.0.1", 0)) as listener, ThreadPoolExecutor(1) as thread:
        listener.settimeout(60)
        device = Device(
            tmp_path, f"netconf+tls://127.0.0.1:{listener.getsockname()[1]}", ["--cacert=device.pem", "-m", str(MODULE)]
        )
        for _ in range(3):
            thread.submit(play, listener)
        assert device.mtus("--cert=ann.pem", "--key=ann.key") == {"a": None}
        assert "needs a client certificate" in device.run("get", status=2).stderr
        assert "does not trust" in device.run("get", "--cert=stranger.pem", "--key=stranger.key", status=2).stderr


@only("netconfd")
@pytest.mark.parametrize(
    "exchange",
    [
        "ecdh-sha2-nistp256",
        "diffie-hellman-group14-sha256",
        pytest.param("diffie-hellman-group-exchange-sha256", marks=pytest.mark.exhaustive),
    ],
)
def test_devices_without_curve25519_are_reached(device: Device, exchange: str) -> None:
    settings, log = device.folder / "sshd_config", device.folder / "sshd.log"
    settings.write_text(f"{settings.read_text()}KexAlgorithms {exchange}\nCiphers aes128-gcm@openssh.com\n")
    os.kill(int((device.folder / "sshd.pid").read_text()), signal.SIGHUP)
    deadline = time.monotonic() + 60
    while log.read_text().count("listening") < 2:
        assert time.monotonic() < deadline
        time.sleep(0.05)
    device.run("get", "-m", str(MODULE), "--timeout=600")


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
    base = f'xmlns="{BASE}"'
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
            line = next(line for line in watch.stdout if "example-device:" in line)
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
