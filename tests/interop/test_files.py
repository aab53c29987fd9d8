"""The data that `serve` takes from files, its further datastores, and many devices at once."""

import json
import subprocess
from pathlib import Path

import pytest

from peers import IETF, Server, call, own_key, refused, run
from places import BINARY, SHARED
from simulated import EXAMPLES, Device, device, eventually, example, outline

MODULE = EXAMPLES / "switch/example-switch.yang"
NAMESPACE = 'xmlns="urn:example:switch"'
BASE = 'xmlns="urn:ietf:params:xml:ns:netconf:base:1.0" xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0"'
SYSTEM = "ds/ietf-system-datastore:system"


def switch(content: str) -> str:
    return f'<switch {NAMESPACE} xmlns:or="{IETF}origin">{content}</switch>'


def files(folder: Path, option: str, *texts: str) -> list[str]:
    paths = [folder / f"{option}-{number}" for number in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text)
    return [f"--{option}={path.name}" for path in paths]


def test_config_takes_every_form_and_later_files_win(tmp_path: Path) -> None:
    edit = switch('<port nc:operation="delete"><name>gone</name></port><port><name>p1</name><mtu>2000</mtu></port>')
    change = {"edit-id": "1", "operation": "merge", "target": "/example-switch:switch/hostname"}
    options = files(
        tmp_path,
        "config",
        f'<rpc-reply {BASE} message-id="1"><data>{switch("<port><name>p1</name><profile>fast</profile></port>")}</data></rpc-reply>',
        '{"example-switch:port": [{"name": "gone"}]}',
        '{"ietf-restconf:data": {"example-switch:switch": {"hostname": "old", "profile": [{"name": "fast"}]}}}',
        f'<rpc {BASE} message-id="2"><edit-config><target><running/></target><config>{edit}</config></edit-config></rpc>',
        json.dumps({"ietf-yang-patch:yang-patch": {"patch-id": "p", "edit": [{**change, "value": {"example-switch:hostname": "new"}}]}}),
    )
    with device(tmp_path, MODULE, *options) as started:
        assert started.get_data("ds:running", "/switch") == outline("""
            switch
              hostname new
              port
                name p1
                mtu 2000
                profile fast
              profile
                name fast
        """)
        started.edit(switch("<hostname>mine</hostname>"))
    with device(tmp_path, MODULE, *options) as again:
        assert again.get_data("ds:running", "/switch/hostname")[-1] == "  hostname mine"
    assert "--config is for new stores only" in (tmp_path / "log").read_text()


@pytest.mark.parametrize(
    ("option", "text", "reason"),
    [
        ("config", switch("\n<port><name>a</name><mtu>large</mtu></port>"), "large"),
        ("config", switch("\n<port><name>a</name><profile>none</profile></port>"), "none"),
        ("config", switch("<port><name>a</name>\n<statistics/></port>"), "statistics"),
        ("operational", switch("\n<prot/>"), "prot"),
        ("system", switch("\n<port><name>a</name><profile>none</profile></port>"), "none"),
        ("factory-default", switch("\n<port><name>a</name><profile>none</profile></port>"), "none"),
        ("simulate", '{"cargo-yang-simulation:simulation": {"apply": [\n{"name": "a", "path": "/example-switch:swich"}]}}', "swich"),
        ("simulate", '{"cargo-yang-simulation:simulation": {"apply": [\n{"name": "a"}]}}', "path"),
        ("simulate", '{\n"example-switch:switch": {"hostname": "a"}}', "--config"),
    ],
)
def test_a_faulty_file_is_refused_with_its_place_before_anything_is_stored(tmp_path: Path, option: str, text: str, reason: str) -> None:
    result = run([str(BINARY), "serve", "-m", str(MODULE), *files(tmp_path, option, "{}", text, "{}")], folder=tmp_path)
    assert result.returncode == 1 and f"{option}-1:2:" in result.stderr and reason in result.stderr, result.stderr
    assert not (tmp_path / "yang-state").exists()


@pytest.mark.parametrize(
    "options", ["--ready-file=absent/file", "--client-ca=absent/file --cert-to-name=san-any", "--tls-cert=absent/file --tls-key=k"]
)
def test_a_file_that_is_out_of_reach_is_refused_before_there_is_a_store(tmp_path: Path, options: str) -> None:
    result = run([str(BINARY), "serve", "-m", str(MODULE), "--netconf=127.0.0.1:0", *options.split()], folder=tmp_path)
    assert result.returncode == 2 and "absent/file" in result.stderr, result.stderr
    assert not list(tmp_path.glob("yang-state/*.redb"))


def test_operational_follows_its_file_and_keeps_the_last_good_version(tmp_path: Path) -> None:
    options = files(tmp_path, "operational", switch('<hostname or:origin="or:learned">one</hostname>'), switch("<port><name>lo</name></port>"))
    path, log = tmp_path / "operational-0", tmp_path / "log"
    with device(tmp_path, MODULE, f"--config={EXAMPLES}/switch/config.json", *options) as started:

        def hostname() -> str:
            return started.operational("/switch/hostname")[-1].strip()

        assert hostname() == "hostname one @learned"
        assert "  port @system" in started.operational("/switch/port[name='lo']")
        path.write_text(switch('<hostname or:origin="or:learned">two</hostname>'))
        eventually(lambda: hostname() == "hostname two @learned")
        path.write_text(switch("\n<hostnmae/>"))
        eventually(lambda: "last good version" in log.read_text())
        assert "operational-0:2:" in log.read_text() and hostname() == "hostname two @learned"
        path.write_text("")
        eventually(lambda: "`operational-0` has become empty" in log.read_text())
        assert hostname() == "hostname two @learned"
        path.unlink()
        eventually(lambda: "cannot read `operational-0`" in log.read_text())
        path.write_text(switch("<hostname>the system's yields</hostname>"))
        eventually(lambda: hostname() == "hostname lab")


def test_running_refers_to_system_and_overrides_it(tmp_path: Path) -> None:
    profile = "<profile><name>fast</name><speed>100</speed></profile>"
    with device(tmp_path, MODULE, *files(tmp_path, "system", switch(f"<hostname>box</hostname>{profile}"))) as started:
        assert "ietf-system-datastore:system" in str(started.request("GET", "data/ietf-yang-library:yang-library")[1])
        assert started.request("GET", f"{SYSTEM}/example-switch:switch/hostname")[1] == {"example-switch:hostname": "box"}
        assert started.request("DELETE", f"{SYSTEM}/example-switch:switch/hostname")[0] == 405
        started.edit(switch("<hostname>mine</hostname><port><name>p1</name><profile>fast</profile></port>"))
        with refused("data-missing"):
            started.edit(switch("<port><name>p1</name><profile>slow</profile></port>"))
        assert started.get_data("ds:running", "/switch/profile") == []
        assert started.operational("/switch/hostname | /switch/profile") == outline("""
            switch @intended
              hostname mine
              profile @system
                name fast
                speed 100
        """)
        (tmp_path / "system-0").write_text(switch("<hostname>box</hostname>"))
        eventually(lambda: "last good version" in (tmp_path / "log").read_text())
        (tmp_path / "system-0").write_text(switch(profile.replace("100", "400")))
        eventually(lambda: "    speed 400" in started.get_data("ds:intended", "/switch/profile"))


def test_a_when_sees_what_the_system_provides(tmp_path: Path) -> None:
    """As in B.3 and B.4 of draft-ietf-netmod-system-config."""
    (tmp_path / "box.yang").write_text("""
        module box { namespace "urn:box"; prefix b;
          list port {
            key name; leaf name { type string; } leaf kind { type string; }
            leaf speed { when "../kind = 'ethernet'"; type uint8; }
          }
        }""")

    def port(name: str, content: str) -> str:
        return f'<port xmlns="urn:box"><name>{name}</name>{content}</port>'

    system = "".join(port(name, "<kind>ethernet</kind>") for name in "abc") + port("d", "<kind>ethernet</kind><speed>4</speed>")
    edit = f"<config {BASE}>" + port("a", '<speed nc:operation="create">1</speed>') + "</config>"
    with device(tmp_path, Path("box.yang"), *files(tmp_path, "system", system), *files(tmp_path, "config", edit)) as started:
        started.edit(port("b", "<speed>2</speed>"))
        assert started.request("PUT", "data/box:port=c", {"box:port": [{"name": "c", "speed": 3}]})[0] == 201
        assert [line for line in started.get_data("ds:intended", "/port") if "speed" in line] == [f"  speed {n}" for n in range(1, 5)]
        assert started.operational("/port[name='b']") == ["port @intended", "  name b", "  kind ethernet @system", "  speed 2"]
        with refused("unknown-element"):
            started.edit(port("e", "<speed>5</speed>"))
        with refused("unknown-element"):
            started.edit(port("d", "<kind>atm</kind>"))
        started.edit(port("b", "<kind>atm</kind>"))
        assert started.get_data("ds:running", "/port[name='b']") == ["port", "  name b", "  kind atm"]


def test_the_operational_data_of_another_device_can_be_used_as_it_is(tmp_path: Path) -> None:
    with example(tmp_path, "switch", *files(tmp_path, "system", "{}")) as other:
        saved = other.request("GET", "ds/ietf-datastores:operational?with-origin")[1]
    datastores = saved["ietf-restconf:data"]["ietf-yang-library:yang-library"]["datastore"]
    datastores += [{"name": f"vendor:store-{number}", "schema": "complete"} for number in range(150)]
    with device(tmp_path, MODULE, f"--config={EXAMPLES}/switch/config.json", *files(tmp_path, "operational", json.dumps(saved))) as copy:
        assert "in-octets" in copy.operational("/switch/port[name='p1']/statistics")[-1]
        assert "system-datastore" not in str(copy.request("GET", "data/ietf-yang-library:yang-library"))
    assert "left out" in (tmp_path / "log").read_text()
    saved["ietf-restconf:data"]["example-switch:swich"] = {}
    result = run([str(BINARY), "serve", "-m", str(MODULE), *files(tmp_path, "operational", json.dumps(saved))], folder=tmp_path)
    assert result.returncode == 1 and "swich" in result.stderr and "vendor" not in result.stderr.split("-->")[0], result.stderr


def test_mounts_on_many_devices_and_from_operational_data(tmp_path: Path) -> None:
    host = "ietf-logical-network-element"
    elements = f"{host}:logical-network-elements"
    root, search = f"data/{elements}/logical-network-element=one/root", ["-p", str(SHARED / "corpus/ietf")]
    entry = {"name": "one", "root": {"example-switch:switch": {"hostname": "guest"}}}
    config = files(tmp_path, "config", json.dumps({elements: {"logical-network-element": [entry]}}))
    options = [*search, *config, "--in-memory"]
    with device(tmp_path, Path(host), *options, f"--mount={host}:root={MODULE}", "--devices=2") as first:
        port = first.server.greeting.split("Device 2:")[1].splitlines()[0].split(":")[-1]
        second = Device(Server(0, 0, tmp_path, f"RESTCONF on 127.0.0.1:{port}"), None)
        mounted = first.request("GET", root)[1]
        assert "ietf-yang-library:yang-library" in mounted[f"{host}:root"] and second.request("GET", root)[1] == mounted
        saved = first.request("GET", "ds/ietf-datastores:operational?with-origin")[1]
    theirs = saved["ietf-restconf:data"][elements]["logical-network-element"][0]["root"]["ietf-yang-library:yang-library"]
    theirs["module-set"].append({"name": "stale"})
    with device(tmp_path, Path(host), *options, "-p", str(MODULE.parent), *files(tmp_path, "operational", json.dumps(saved))) as copy:
        mounted = copy.request("GET", root)[1][f"{host}:root"]
        assert mounted["example-switch:switch"] == {"hostname": "guest"}
        assert "stale" not in str(mounted["ietf-yang-library:yang-library"])


def test_factory_reset(tmp_path: Path) -> None:
    options = [*files(tmp_path, "factory-default", switch("<hostname>new</hostname>")), "--startup", "--dynamic=example-switch:ephemeral"]
    factory = {"ietf-restconf:data": {"example-switch:switch": {"hostname": "new"}}}
    with example(tmp_path, "switch", *options) as started:
        assert started.request("GET", "ds/ietf-factory-default:factory-default")[1] == factory
        started.edit(switch("<hostname>draft</hostname>"), "candidate")
        started.request("PUT", "ds/example-switch:ephemeral/example-switch:switch/hostname", {"example-switch:hostname": "passing"})
        with started.netconf.locked("startup"):
            assert started.request("POST", "operations/ietf-factory-default:factory-reset")[0] == 409
        assert started.operational("/switch/hostname")[-1] == "  hostname passing @dynamic"
        call(started.netconf, "factory-reset", f"{IETF}factory-default", "")
        for name in ("running", "candidate", "startup", "operational"):
            assert started.get_data(f"ds:{name}", "/switch") == ["switch", "  hostname new"]
    with example(tmp_path, "switch", *options) as again:
        assert again.request("GET", "ds/ietf-datastores:running")[1] == factory


def test_clear_text_passwords_are_stored_hashed(tmp_path: Path) -> None:
    def user(name: str, password: str) -> str:
        entry = f"<user><name>{name}</name><password>{password}</password></user>"
        return f'<system xmlns="{IETF}system"><authentication>{entry}</authentication></system>'

    def stored(started: Device, datastore: str, name: str) -> str:
        return started.get_data(datastore, f"/system/authentication/user[name='{name}']/password")[-1].split()[1]

    options = ["-p", str(SHARED / "corpus/ietf"), *files(tmp_path, "config", user("a", "$0$clear-a"))]
    with device(tmp_path, Path("ietf-system"), *options) as started:
        started.edit(user("b", "$0$clear-b"))
        body = {"ietf-system:user": [{"name": "c", "password": "$0$clear-c"}]}
        assert started.request("PUT", "data/ietf-system:system/authentication/user=c", body)[0] == 201
        started.edit(user("d", "$0$clear-d"), "candidate")
        for name in "abcd":
            hashed = stored(started, "ds:candidate", name)
            salt = "$".join(hashed.split("$")[2:-1])
            assert run(["openssl", "passwd", "-6", "-salt", salt, f"clear-{name}"]).stdout.strip() == hashed
        started.edit(user("e", hashed))
        assert stored(started, "ds:running", "e") == hashed
    assert b"clear-" not in (tmp_path / "yang-state/store.redb").read_bytes()


@pytest.mark.parametrize("memory", [[], ["--in-memory"]])
def test_each_device_has_its_own_ports_and_store(tmp_path: Path, memory: list[str]) -> None:
    command = [str(BINARY), "serve", "-m", str(MODULE), f"--config={EXAMPLES}/switch/config.json", "--devices=3", *memory]
    for kept in ("lab", "lab" if memory else "second"):
        with subprocess.Popen([*command, "--format=json", "--ready-file=ready"], cwd=tmp_path, stdout=subprocess.PIPE) as process:
            try:
                assert process.stdout
                ready = json.loads(process.stdout.readline())
                assert ready == json.loads((tmp_path / "ready").read_text())
                assert ready["pid"] == process.pid and Path(ready["users"][0]["ssh_key"]) == own_key(tmp_path)
                servers = [Server(process.pid, each["netconf"]["port"], tmp_path, "") for each in ready["devices"]]
                devices = [Device(server, server.connect("admin", own_key(tmp_path))) for server in servers]
                assert devices[1].get_data("ds:running", "/switch/hostname")[-1].split()[1] == kept
                assert devices[1].get_data("ds:running", "/switch/port/name")[-1] == "    name p2"
                devices[1].edit(switch("<hostname>second</hostname>"))
                libraries = [each.get_data("ds:operational", "/yang-library") for each in devices]
                assert libraries[0] and libraries[0] == libraries[2]
                assert devices[2].netconf.get_schema("example-switch").data == MODULE.read_text()
                user = ready["users"][0]
                curl = ["curl", "-s", "--cacert", ready["certificate"], "--cert", user["certificate"], "--key", user["certificate_key"]]
                urls = [f"{each['restconf']['url']}/data/example-switch:switch/hostname" for each in ready["devices"]]
                assert [json.loads(run([*curl, url]).stdout)["example-switch:hostname"] for url in urls] == ["lab", "second", "lab"]
            finally:
                process.terminate()
        assert process.returncode == 0 and not (tmp_path / "ready").exists()
    assert len(list(tmp_path.glob("yang-state/*.redb"))) == (0 if memory else 2)
