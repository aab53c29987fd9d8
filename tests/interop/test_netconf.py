"""NETCONF over SSH, with ncclient and OpenSSH. yanglint judges the replies."""

import re
import shlex
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import paramiko  # type: ignore[import-untyped]
from ncclient.transport import AuthenticationError  # type: ignore[import-untyped]

from peers import (
    BASE,
    END,
    HELLO,
    IETF,
    LAB,
    Client,
    Yanglint,
    call,
    new_key,
    own_key,
    refused,
    rpc,
    run,
    running,
    serve,
    text_of,
)
from places import DEVICE, SHARED

NMDA, DRAFT, COMPARE = IETF + "netconf-nmda", IETF + "netconf-datastores", IETF + "nmda-compare"
ALL_OF_LAB = '<lab xmlns="urn:example:lab"/>'
GET_CONFIG = "<get-config><source><running/></source></get-config>"
CANDIDATE_TO_RUNNING = "<target><running/></target><source><candidate/></source>"
CAPABILITIES = [
    "writable-running:1.0",
    "candidate:1.0",
    "confirmed-commit:1.1",
    "startup:1.0",
    "validate:1.1",
    "rollback-on-error:1.0",
    "xpath:1.0",
    "with-defaults:1.0",
    "with-operational-defaults:1.0",
    "yang-library:1.1",
    "with-applied-cfg-metadata:1.0",
    "notification:1.0",
    "interleave:1.0",
]


def lab(content: str) -> str:
    return f'<config><lab xmlns="urn:example:lab">{content}</lab></config>'


def edit(client: Client, content: str, target: str = "running") -> None:
    client.edit_config(lab(content), target=target)


def test_scenarios(tmp_path: Path) -> None:
    key = new_key(tmp_path / "key")
    with serve(tmp_path, "--startup", "--user", f"tester={key}.pub") as server:
        script, suite = SHARED / "netconf/replay.py", SHARED / "netconf/scenarios.json"
        command = [sys.executable, str(script), str(suite), str(server.port), "tester", str(key)]
        result = subprocess.run(command, capture_output=True, text=True, timeout=600, check=False)
        assert result.returncode == 0, result.stdout + result.stderr
        print(result.stdout.strip())


def test_newcomer(tmp_path: Path) -> None:
    """The command that `serve` prints works as it stands, and what is edited outlasts a restart."""
    change = f"<edit-config><target><running/></target>{lab('<name>kept</name>')}</edit-config>"
    fingerprints = set()
    for operation, wanted in [(change, "<ok/>"), (GET_CONFIG, "<name>kept</name>")]:
        with serve(tmp_path, "--log", "trace") as server:
            printed = shlex.split(re.findall(r"ssh -p .*", server.greeting)[0])
            command = ["ssh", "-F", "none", "-oBatchMode=yes", "-oIdentityAgent=none", *printed[1:]]
            result = run(command, HELLO + rpc(operation), tmp_path)
            assert result.returncode == 0 and wanted in result.stdout, result
            fingerprints.update(re.findall(r"host key (\S+)", server.greeting))
            still_open = server.connect("admin", own_key(tmp_path))
            still_open.lock("running")
    assert len(fingerprints) == 1, fingerprints
    for name in ["", "host_key", "client_key", "store.redb"]:
        assert (tmp_path / "yang-state" / name).stat().st_mode & 0o077 == 0, f"others can read {name!r}"
    assert "kept" not in (tmp_path / "log").read_text(), "the log holds data"


def test_ordinary(tmp_path: Path) -> None:
    with serve(tmp_path, "--startup") as server, server.connect("admin", own_key(tmp_path)) as client:
        offered = {uri.split("?")[0].removeprefix("urn:ietf:params:netconf:capability:") for uri in client.server_capabilities}
        assert offered.issuperset(CAPABILITIES), set(CAPABILITIES) - offered
        yanglint = Yanglint(client, tmp_path)
        assert client.get_schema("lab").data == LAB.read_text(), "get-schema changed the module"
        with client.locked("candidate"):
            edit(client, "<name>é &amp; ]]&gt;]]&gt;</name><port><name>p1</name></port>", "candidate")
            client.validate("candidate")
            client.commit(confirmed=True, timeout="60")
            client.commit()
        client.copy_config("running", "startup")
        for source in ["running", "candidate", "startup"]:
            data = client.get_config(source).data_ele
            assert data.findtext("{*}lab/{*}name") == "é & ]]>]]>", text_of(data)
            yanglint.accept("config", data)
        client.delete_config("startup")
        yanglint.accept("get", client.get().data_ele)
        selected = client.get(("xpath", ({"q": "urn:example:lab"}, "/q:lab/q:port")), with_defaults="report-all").data_ele
        assert selected.findtext(".//{*}mtu") == "1500", text_of(selected)
        other = server.connect("admin", own_key(tmp_path))
        other.create_subscription()
        other.lock("running")
        with refused("lock-denied"):
            client.lock("running")
        client.kill_session(other.session_id)
        client.lock("running")
        print(f"yanglint accepts the replies, by the {len(yanglint.files)} modules of get-schema")


def test_drafts(tmp_path: Path) -> None:
    """Get-data, edit-data, lock, unlock and validate in both forms; cfg-status; datastore-diff; compare in both forms."""
    with serve(tmp_path, "--startup") as server, server.connect("admin", own_key(tmp_path)) as client:
        yanglint = Yanglint(client, tmp_path)
        for namespace, source, target, origin, port in [
            (NMDA, "datastore", "datastore", "<with-origin/>", "p1"),
            (DRAFT, "source", "target", "<with-origin>true</with-origin>", "p2"),
        ]:
            datastore = f'<datastore xmlns="{namespace}">ds:running</datastore>'
            call(client, "lock", BASE, f"<target>{datastore}</target>")
            call(client, "edit-data", namespace, f"<{target}>ds:running</{target}>" + lab(f"<port><name>{port}</name></port>"))
            call(client, "validate", BASE, f"<source>{datastore}</source>")
            call(client, "unlock", BASE, f"<target>{datastore}</target>")
            for name, kind, more in [("running", "config", ""), ("intended", "config", ""), ("operational", "get", origin)]:
                parameters = f"<{source}>ds:{name}</{source}><subtree-filter>{ALL_OF_LAB}</subtree-filter>{more}"
                data = call(client, "get-data", namespace, parameters).find(f"{{{namespace}}}data")
                assert f"<name>{port}</name>" in text_of(data), text_of(data)
                yanglint.accept(kind, data)
            assert data.find(".//{*}mtu").get(f"{{{IETF}origin}}origin").endswith(":default"), text_of(data)
        yanglint.accept("get", call(client, "get-data", NMDA, "<datastore>ds:operational</datastore><with-origin/>")[0])

        applied = f'xmlns="{IETF}netconf-with-applied-cfg-metadata"'
        status = f"<with-applied-cfg-metadata {applied}>annotate-all</with-applied-cfg-metadata>"
        for name, namespace, source in [
            ("get-config", BASE, f"<source><persistent {applied}/></source>"),
            ("get", BASE, f"<source {applied}><opstate/></source>"),
            ("get-data", NMDA, "<datastore>ds:running</datastore>"),
        ]:
            data = call(client, name, namespace, source + status)[0]
            assert 'cfg-status="applied"' in text_of(data), text_of(data)
            yanglint.accept("get", data)

        edit(client, "<name>staged</name>", "candidate")
        diff = call(client, "datastore-diff", IETF + "netconf-ds-diff", CANDIDATE_TO_RUNNING)
        assert "staged" in text_of(diff), text_of(diff)
        compare(client, "")
        compare(client, '<dampening xmlns="urn:cargo-yang:compare-dampening">10</dampening>')
    with serve(tmp_path, "-m", "ietf-nmda-compare@2017-10-30") as server, server.connect("admin", own_key(tmp_path)) as client:
        edit(client, "<name>staged</name>", "candidate")
        compare(client, "<dampening>10</dampening>")


def compare(client: Client, more: str) -> None:
    reply = call(client, "compare", COMPARE, f"<source>ds:running</source><target>ds:candidate</target>{more}")
    assert "staged" in text_of(reply.find("{*}differences/{*}yang-patch/{*}edit")), text_of(reply)


def test_device(tmp_path: Path) -> None:
    """examples/device: calls, a filtered notification, an RPC, an action, origins, cfg-status and comparisons."""
    key, namespace, any_port = new_key(tmp_path / "key"), "urn:example:device", "127.0.0.1:0"
    command = [str(DEVICE), "state", f"{key}.pub", any_port, any_port]
    interfaces = f'<interfaces xmlns="{namespace}">{{}}</interfaces>'.format
    with running(tmp_path, command) as server, server.connect("admin", key) as client:
        yanglint = Yanglint(client, tmp_path)
        assert "module example-device" in client.get_schema("example-device").data, "no schema"
        yanglint.accept("config", client.get_config("running").data_ele)
        yanglint.accept("get", data := client.get().data_ele)
        assert data.find(".//{*}counters/{*}keepalives") is not None, text_of(data)

        client.create_subscription(("subtree", f'<link-changed xmlns="{namespace}"><interface>eth1</interface></link-changed>'))
        for port in ["eth0", "eth1"]:
            down = interfaces(f"<interface><name>{port}</name><enabled>false</enabled></interface>")
            client.edit_config(f"<config>{down}</config>", target="candidate")
            client.commit()
        event = client.take_notification(timeout=60).notification_ele[1]
        assert [child.text for child in event] == ["eth1", "down"], text_of(event)
        yanglint.accept("notif", [event])

        assert call(client, "test-cable", namespace, "<interface>eth1</interface>").findtext("{*}length") == "42", "length"
        with refused("data-missing"):
            call(client, "test-cable", namespace, "<interface>none</interface>")
        clear = interfaces("<interface><name>eth0</name><clear-counters/></interface>")
        assert call(client, "action", "urn:ietf:params:xml:ns:yang:1", clear).find("{*}ok") is not None, "action"

        applied = f'xmlns="{IETF}netconf-with-applied-cfg-metadata"'
        status = f"<with-applied-cfg-metadata {applied}>annotated-diff</with-applied-cfg-metadata>"
        only = f"<subtree-filter>{interfaces('')}</subtree-filter>"
        for rpc_namespace, parameters, wanted in [
            (NMDA, "<datastore>ds:operational</datastore><with-origin/>", [":intended", ":system"]),
            (DRAFT, "<source>ds:operational</source><with-origin>true</with-origin>", [":intended", ":system"]),
            (NMDA, f"<datastore>ds:intended</datastore>{status}", ['"blocked"', '"failed"']),
        ]:
            yanglint.accept("get", data := call(client, "get-data", rpc_namespace, parameters + only)[0])
            assert all(word in text_of(data) for word in wanted), text_of(data)
        patch = call(client, "compare", COMPARE, f"<source>ds:intended</source><target>ds:operational</target>{only}")
        assert any(target.text.endswith("/mtu") for target in patch.iterfind(".//{*}target")), text_of(patch)

        staged = interfaces("<interface><name>eth7</name></interface>")
        requests = [
            f'<edit-data xmlns="{NMDA}"><datastore>ds:candidate</datastore><config>{staged}</config></edit-data>',
            f'<datastore-diff xmlns="{IETF}netconf-ds-diff">{CANDIDATE_TO_RUNNING}</datastore-diff>',
        ]
        result = run(server.ssh("admin", key), HELLO + "".join(map(rpc, requests)))
        assert result.returncode == 0 and "<name>eth7</name>" in result.stdout, result


def test_clients_without_curve25519_get_in(tmp_path: Path) -> None:
    with serve(tmp_path) as server:
        for curve in ["nistp256", "nistp384"]:
            command = server.ssh("admin", own_key(tmp_path))
            command.insert(1, f"-oKexAlgorithms=ecdh-sha2-{curve}")
            assert "<data" in run(command, HELLO + rpc(GET_CONFIG)).stdout, curve


def test_logins(tmp_path: Path) -> None:
    """Three kinds of key get in; a wrong key, another user's key and no key do not; there is no shell."""
    keys = {kind: new_key(tmp_path / kind, kind) for kind in ["ed25519", "ecdsa", "rsa"]}
    stranger = new_key(tmp_path / "stranger")
    with serve(tmp_path, *(f"--user={kind}={key}.pub" for kind, key in keys.items())) as server:
        for user, key in keys.items():
            server.connect(user, key).close_session()
            assert "<data" in run(server.ssh(user, key), HELLO + rpc(GET_CONFIG)).stdout, user
        for user, wrong in [("ed25519", stranger), ("ed25519", keys["rsa"]), ("admin", keys["ed25519"]), ("ed25519", None)]:
            result = run(server.ssh(user, wrong), HELLO + rpc(GET_CONFIG))
            assert result.stdout == "" and "Permission denied (publickey)" in result.stderr, result
        try:
            server.connect("ed25519", stranger)
            raise AssertionError("ncclient got in with a wrong key")
        except AuthenticationError:
            pass
        for request in [["-T"], ["true"], ["-s", "sftp"]]:
            result = run(server.ssh("ed25519", keys["ed25519"], *request))
            assert result.stdout == "" and "request failed" in result.stderr, result


def test_weak_keys(tmp_path: Path) -> None:
    """SHA-1 and a key of 1,024 bits get in only with the option."""
    strong, short = new_key(tmp_path / "strong", "rsa"), tmp_path / "short"
    run(["ssh-keygen", "-q", "-t", "rsa", "-b", "1024", "-N", "", "-f", str(short)])
    for option in [[], ["--allow-weak-keys"]]:
        with serve(tmp_path, f"--user=strong={strong}.pub", f"--user=short={short}.pub", *option) as server:
            sha1 = server.ssh("strong", strong)
            sha1.insert(1, "-oPubkeyAcceptedAlgorithms=ssh-rsa")
            for command in [sha1, server.ssh("short", short)]:
                result = run(command, HELLO + rpc(GET_CONFIG))
                assert ("<data" in result.stdout) == bool(option), result


def test_channels(tmp_path: Path) -> None:
    """A moved key still gets in; a closed channel frees its lock while the connection stays."""
    with serve(tmp_path):
        key = own_key(tmp_path).rename(tmp_path / "moved")
    with serve(tmp_path) as server, paramiko.Transport(("127.0.0.1", server.port)) as transport:
        transport.connect(username="admin", pkey=paramiko.Ed25519Key(filename=str(key)))
        for _ in range(2):
            channel = transport.open_session()
            channel.settimeout(30)
            with suppress(paramiko.SSHException):
                transport.open_session().get_pty()
                raise AssertionError("there is a terminal")
            twice = transport.open_session()
            twice.invoke_subsystem("netconf")
            with suppress(paramiko.SSHException):
                twice.invoke_subsystem("netconf")
                raise AssertionError("a channel has two subsystems")
            channel.invoke_subsystem("netconf")
            channel.sendall(HELLO.encode())
            channel.send(b"")
            channel.sendall(rpc("<lock><target><running/></target></lock>").encode())
            replies = b""
            while replies.count(END.encode()) < 2:
                replies += channel.recv(65536) or END.encode()
            assert b"<ok/>" in replies, replies
            channel.close()
            time.sleep(1)


def test_choices(tmp_path: Path) -> None:
    """The drafts' modules can be left out, and an inactive node is not intended."""
    with serve(tmp_path, "--no-drafts", "-m", "cargo-yang-inactive") as server:
        client = server.connect("admin", own_key(tmp_path))
        assert "netconf-datastores" not in client.get().data_xml, "a draft's module is served"
        edit(client, '<name xmlns:i="urn:cargo-yang:inactive" i:inactive="true">dormant</name>')
        for datastore, has_it in [("running", True), ("intended", False)]:
            reply = text_of(call(client, "get-data", f"{IETF}netconf-nmda", f"<datastore>ds:{datastore}</datastore>"))
            assert ("dormant" in reply) == has_it, reply


def test_access(tmp_path: Path) -> None:
    root_key, guest_key = new_key(tmp_path / "root"), new_key(tmp_path / "guest")
    with serve(tmp_path, "--startup", f"--user=root={root_key}.pub", f"--user=guest={guest_key}.pub") as server:
        root, guest = server.connect("root", root_key), server.connect("guest", guest_key)
        edit(root, "<name>secret-1</name>")
        root.copy_config("running", "startup")
        edit(root, "<name>secret-2</name>", "candidate")
        reads: list[Callable[[Client], str]] = [
            lambda client: client.get().xml,
            lambda client: client.get_config("startup").xml,
            lambda client: client.get(("xpath", "/lab[starts-with(name, 'secret')]")).xml,
            lambda client: text_of(call(client, "get-data", NMDA, "<datastore>ds:operational</datastore>")),
            lambda client: text_of(call(client, "get-data", DRAFT, "<source>ds:intended</source>")),
            lambda client: text_of(call(client, "compare", COMPARE, "<source>ds:running</source><target>ds:candidate</target>")),
            lambda client: text_of(call(client, "datastore-diff", IETF + "netconf-ds-diff", CANDIDATE_TO_RUNNING)),
        ]
        assert all("secret" in read(guest) for read in reads), "by default everyone may read"
        nacm = f'<config><nacm xmlns="{IETF}netconf-acm"><read-default>deny</read-default></nacm></config>'
        root.edit_config(nacm, target="running")
        for read in reads:
            assert "secret" in read(root), read(root)
            assert "secret" not in read(guest) and "urn:example:lab" not in read(guest), read(guest)
        writes: list[Callable[[], object]] = [
            lambda: edit(guest, "<name>mine</name>"),
            lambda: call(guest, "edit-data", NMDA, "<datastore>ds:running</datastore>" + lab("<name>mine</name>")),
            guest.commit,
            lambda: guest.delete_config("startup"),
            lambda: guest.kill_session(root.session_id),
        ]
        for write in writes:
            with refused("access-denied"):
                write()
        assert "secret-1" in root.get_config("running").xml, "the guest changed running"
        print(f"a denied user gets nothing from {len(reads)} reads and {len(writes)} writes")


def test_limits(tmp_path: Path) -> None:
    """Connections, time to log in, message size, pipelining, and a client that stops reading."""
    options = ["--max-connections=2", "--max-login-time=5", "--max-message-size=100000"]
    with serve(tmp_path, *options) as server:
        key, address = own_key(tmp_path), ("127.0.0.1", server.port)
        client = server.connect("admin", key)
        with socket.create_connection(address, 60) as silent:
            assert silent.recv(100).startswith(b"SSH-2.0"), "no version"
            with socket.create_connection(address, 60) as third:
                assert third.recv(100) == b"Too many connections\r\n", "a third connection was served"
            assert silent.recv(100) == b"", "the silent connection stayed"
        edit(client, f"<name>{'x' * 90_000}</name>")
        result = run(server.ssh("admin", key), HELLO + rpc("<get>" + " " * 100_000 + "</get>"))
        assert "<error-tag>too-big<" in result.stdout, result
        assert client.get_config("running").ok, "the other client suffered"
    with serve(tmp_path) as server:
        # Far more than the windows and queues of SSH hold, in both directions.
        requests = HELLO + "".join(rpc(GET_CONFIG + " " * 30_000, number) for number in range(200))
        replies = run(server.ssh("admin", key), requests).stdout
        assert re.findall(r'message-id="(\d+)"', replies) == list(map(str, range(200))), replies[-300:]
        with subprocess.Popen(server.ssh("admin", key), stdin=subprocess.PIPE, stdout=subprocess.PIPE) as deaf:
            assert deaf.stdin and deaf.stdout
            deaf.stdin.write((HELLO + rpc(GET_CONFIG) * 500).encode())
            deaf.stdin.flush()
            assert END.encode() in deaf.stdout.read(100_000), "no reply"
            with server.connect("admin", key) as client:
                edit(client, "<name>short</name>")
            deaf.kill()
