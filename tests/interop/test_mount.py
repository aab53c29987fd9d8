"""Schema mount: a device like that of RFC 8528 appendix A, and verdicts beside a current yanglint's."""

import json
import re
import shlex
from pathlib import Path
from typing import Any

import pytest
from lxml import etree  # type: ignore[import-untyped]

from peers import IETF, call, new_key, own_key, refused, run, running, text_of
from places import BINARY, REPOSITORY, SHARED

Json = dict[str, Any]

CORPUS = SHARED / "corpus/ietf"
LNE, NI = "ietf-logical-network-element", "ietf-network-instance"
REFERENCE = f"/ietf-interfaces:interfaces/ietf-interfaces:interface[{NI}:bind-ni-name = current()/../{NI}:name]"
ROUTING = ["ietf-routing", "ietf-ipv4-unicast-routing"]
TOP = ["-p", str(CORPUS), "-m", LNE, "-m", "iana-if-type"]


def yang(folder: Path, *arguments: str | Path, status: int = 0) -> str:
    done = run([str(BINARY), *map(str, arguments)], folder=folder)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def write(path: Path, document: Json) -> Path:
    path.write_text(json.dumps(document, indent=1))
    return path


def mounts(module: str, label: str, kind: Json) -> Json:
    return {"ietf-yang-schema-mount:schema-mounts": {"mount-point": [{"module": module, "label": label, **kind}]}}


def vrf_mounts(*references: str) -> Json:
    document = mounts(NI, "vrf-root", {"shared-schema": {"parent-reference": references}})
    prefixes = [{"prefix": f"ietf-{name}", "uri": IETF + name} for name in ["interfaces", "network-instance"]]
    document["ietf-yang-schema-mount:schema-mounts"]["namespace"] = prefixes
    return document


def routing(hop: Json, prefix: str = "192.0.2.0/24", kind: str = "ietf-routing:static", **more: Any) -> Json:
    routes = {"ietf-ipv4-unicast-routing:ipv4": {"route": [{"destination-prefix": prefix, "next-hop": hop}]}}
    protocol = {"type": kind, "name": "main", "static-routes": routes}
    return {"ietf-routing:routing": {"control-plane-protocols": {"control-plane-protocol": [protocol]}, **more}}


def router(red: Json, blue: Json | None = None) -> Json:
    """Two network instances, each with an interface of its name, and a spare interface."""
    bound = [{"name": name, "type": "iana-if-type:ethernetCsmacd", f"{NI}:bind-ni-name": name} for name in ["red", "blue"]]
    spare = {"name": "spare", "type": "iana-if-type:ethernetCsmacd"}
    instances = [{"name": "red", "vrf-root": red}, {"name": "blue", "vrf-root": blue or via("blue")}]
    return {"ietf-interfaces:interfaces": {"interface": [*bound, spare]}, f"{NI}:network-instances": {"network-instance": instances}}


def via(interface: str) -> Json:
    return routing({"outgoing-interface": interface})


def device(root: Json) -> Json:
    return {f"{LNE}:logical-network-elements": {"logical-network-element": [{"name": "one", "root": root}]}}


def nested(folder: Path) -> list[str]:
    """Network instances in logical network elements."""
    inline, shared = write(folder / "lne.json", mounts(LNE, "root", {"inline": {}})), write(folder / "vrf.json", vrf_mounts(REFERENCE))
    inner = ",".join([*ROUTING, "ietf-isis", str(shared)])
    return [*TOP, "--mount", f"{LNE}:root={NI},iana-if-type,{inline}", "--mount", f"{NI}:vrf-root={inner}"]


def test_command_line(tmp_path: Path) -> None:
    options = nested(tmp_path)
    good, bad = write(tmp_path / "good.json", device(router(via("red")))), write(tmp_path / "bad.json", device(router(via("blue"))))
    yang(tmp_path, "validate", *options, good)
    assert "outgoing-interface" in yang(tmp_path, "validate", *options, bad, status=1)
    assert f"--mount {LNE}:root=" in yang(tmp_path, "validate", *TOP, good, status=1)
    (tmp_path / "good.xml").write_text(yang(tmp_path, "convert", *options, "--to", "xml", good))
    yang(tmp_path, "diff", *options, good, "good.xml")
    assert "vrf-root/ietf-routing:routing" in yang(tmp_path, "diff", *options, good, bad, status=1)
    drawn = yang(tmp_path, "tree", LNE, "-p", CORPUS, *options[len(TOP) :], "--depth", "9")
    for line in ["+--mp root", "+--rw ni:network-instances/", "+--mp ni:vrf-root", "+--rw rt:routing/", "+--rw if:interfaces@"]:
        assert line in drawn, drawn
    assert "+---x isis:clear-adjacency/" in drawn


def test_manifest(tmp_path: Path) -> None:
    (tmp_path / "Cargo.toml").write_text(f"""[package.metadata.yang]
search-paths = ["{CORPUS}"]
modules = ["{NI}", "iana-if-type"]
mounts."{NI}:vrf-root" = {{ modules = {ROUTING}, parent-references = ["{REFERENCE}"] }}
""")
    yang(tmp_path, "validate", write(tmp_path / "good.json", router(via("red"))))
    yang(tmp_path, "validate", write(tmp_path / "bad.json", router(via("spare"))), status=1)


def test_netconf_and_restconf(tmp_path: Path) -> None:
    options, key = nested(tmp_path), new_key(tmp_path / "key")

    def config(document: Json) -> str:
        return f"<config>{yang(tmp_path, 'convert', *options, '--to', 'xml', write(tmp_path / 'edit.json', document))}</config>"

    command = [str(BINARY), "serve", *options, "--netconf=127.0.0.1:0", "--restconf=127.0.0.1:0"]
    with running(tmp_path, command) as server, server.connect("admin", own_key(tmp_path)) as client:
        client.edit_config(config(device(router(via("red")))), target="running")
        with refused("data-missing"):
            client.edit_config(config(device(router(via("blue")))), target="running")
        reply = call(client, "get-data", IETF + "netconf-nmda", "<datastore>ds:operational</datastore><with-origin/>")
        assert reply.findtext("{*}data/{*}schema-mounts/{*}mount-point/{*}module") == LNE
        assert reply.find("{*}data/{*}schema-mounts//{*}inline") is not None
        assert reply.findtext(".//{*}root/{*}schema-mounts//{*}parent-reference") == REFERENCE
        libraries = reply.findall(".//{*}vrf-root/{*}yang-library")
        assert len(libraries) == 2 and "ietf-isis" in [name.text for name in libraries[0].iterfind(".//{*}module/{*}name")]
        assert "module ietf-isis" in client.get_schema("ietf-isis").data

        # What the server reports is read, and judges configuration, with no word of what is mounted.
        state = tmp_path / "state.xml"
        state.write_text(text_of(reply))
        assert "vrf-root" in yang(tmp_path, "convert", "-p", CORPUS, "--to", "json", state)
        for name, status in [("red", 0), ("spare", 1)]:
            document = write(tmp_path / "config.json", device(router(via(name))))
            yang(tmp_path, "validate", "-p", CORPUS, "--library", state, document, status=status)
        state.write_text("".join(map(text_of, reply.xpath("*/*[local-name() = 'schema-mounts' or local-name() = 'logical-network-elements']"))))
        assert '"outgoing-interface": "red"' in yang(tmp_path, "convert", *TOP, "--to", "json", state)

        way = f'<logical-network-elements xmlns="{IETF}logical-network-element"><logical-network-element><name>one</name><root>'
        way += f'<network-instances xmlns="{IETF}network-instance"><network-instance><name>red</name><vrf-root>%s</vrf-root>'
        way += "</network-instance></network-instances></root></logical-network-element></logical-network-elements>"
        found = client.get(("subtree", way % f'<routing xmlns="{IETF}routing"/>')).data_ele
        assert [hop.text for hop in found.iterfind(".//{*}outgoing-interface")] == ["red"]
        clear = f'<clear-adjacency xmlns="{IETF}isis"><routing-protocol-instance-name>%s</routing-protocol-instance-name></clear-adjacency>'
        # `serve` has no handler, so a valid call is the one that gets as far as that.
        for name, tag in [("main", "operation-not-supported"), ("other", "data-missing")]:
            with refused(tag):
                client.dispatch(etree.fromstring(f'<action xmlns="urn:ietf:params:xml:ns:yang:1">{way % (clear % name)}</action>'))

        *curl, url = shlex.split(re.findall(r"^  (curl .*)", server.greeting, re.MULTILINE)[0])
        url += f"/{LNE}:logical-network-elements/logical-network-element=one/root/{NI}:network-instances/network-instance=red/vrf-root"

        def ask(method: str, path: str, body: Json | None = None) -> str:
            sent = ["-HContent-Type: application/yang-data+json", "--data-binary", json.dumps(body)] if body else []
            headers = ["-HAccept: application/yang-data+json", "-w", "%{http_code}"]
            return run([*curl, "--silent", *headers, "-X", method, *sent, f"{url}/{path}"], folder=tmp_path).stdout

        assert ask("PUT", "ietf-routing:routing/router-id", {"ietf-routing:router-id": "192.0.2.1"}).endswith("201")
        assert "192.0.2.1" in ask("GET", "ietf-routing:routing")
        assert "content-id" in ask("GET", "ietf-yang-library:yang-library")
        assert "operation-not-supported" in ask("POST", "ietf-isis:clear-adjacency", {"ietf-isis:input": {"routing-protocol-instance-name": "main"}})

        path = f"/{LNE}:logical-network-elements/logical-network-element/root/{NI}:network-instances/network-instance[name='red']"
        rule = {"name": "red", "path": path + "/vrf-root/ietf-routing:routing", "action": "deny"}
        nacm = {"groups": {"group": [{"name": "guests", "user-name": ["guest"]}]}}
        nacm |= {"rule-list": [{"name": "guests", "group": ["guests"], "rule": [rule]}]}  # type: ignore[dict-item]
        options += ["-m", "ietf-netconf-acm"]
        client.edit_config(config({"ietf-netconf-acm:nacm": nacm}), target="running")

    users = ["--user", f"admin={own_key(tmp_path)}.pub", "--user", f"guest={key}.pub"]
    with running(tmp_path, command + users) as server, server.connect("guest", key) as client:
        assert [hop.text for hop in client.get_config("running").data_ele.iterfind(".//{*}outgoing-interface")] == ["blue"]


@pytest.mark.parametrize("encoding", ["json", "xml"])
def test_libraries_and_instance_data_files_keep_what_is_mounted(tmp_path: Path, encoding: str) -> None:
    options, to = nested(tmp_path), ["--to", encoding]
    good, bad = write(tmp_path / "good.json", device(router(via("red")))), write(tmp_path / "bad.json", device(router(via("blue"))))
    written = yang(tmp_path, "library", LNE, "iana-if-type", "-p", CORPUS, *options[len(TOP) :], *to)
    (library := tmp_path / "library").write_text(written)
    # The identifier also covers the features of imported modules, which no library lists.
    texts = [written, yang(tmp_path, "library", "-p", CORPUS, "--library", library, *to)]
    assert len({re.sub("[0-9a-f]{16}", "", text) for text in texts}) == 1
    for document, status in [(good, 0), (bad, 1)]:
        yang(tmp_path, "validate", "-p", CORPUS, "--library", library, document, status=status)
        (tmp_path / document.stem).write_text(yang(tmp_path, "convert", *options, *to, "--instance-data", "x", document))
        yang(tmp_path, "validate", "-p", CORPUS, "--type", "config", document.stem, status=status)
    assert "outgoing-interface" in yang(tmp_path, "diff", "-p", CORPUS, "good", "bad", status=1)


def test_the_client_and_a_second_server_learn_what_is_mounted(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    guest = REPOSITORY / "tests/yang/mounting"
    middle = "module middle { yang-version 1.1; namespace urn:middle; prefix m; import ietf-yang-schema-mount { prefix mnt; }"
    (tmp_path / "middle.yang").write_text(middle + " list inner { key k; leaf k { type string; } mnt:mount-point inner; } }")
    (tmp_path / "tenant.yang").write_text(TENANT)
    data = {"host:tenant": [{"name": "a", "root": {"middle:inner": [{"k": "x"} | box(size=3)]}}]}
    config, wanted = write(tmp_path / "config.json", data), write(tmp_path / "wanted.json", {"host:tenant": [{"name": "b", "root": {"middle:inner": [{"k": "y"} | box(size=4)]}}]})
    serve = [str(BINARY), "serve", "-p", ".", "-m", str(guest / "host.yang"), "--in-memory", "--netconf=127.0.0.1:0", "--restconf=127.0.0.1:0"]

    def logins(greeting: str) -> list[list[str]]:
        port, *_ = re.findall(r"ssh -p (\d+)", greeting)
        _, *options, url = shlex.split(re.findall(r"^  (curl .*)", greeting, re.MULTILINE)[0])
        ssh = [f"netconf://admin@127.0.0.1:{port}", "-i", str(own_key(tmp_path)), "--known-hosts", "yang-state/known_hosts"]
        return [ssh, [url.removesuffix("/data"), *options]]

    with running(tmp_path, [*serve, "--mount=host:root=middle", "--mount=middle:inner=tenant", f"--config={config}"]) as server:
        for folder, login in zip(["ssh", "https"], logins(server.greeting), strict=True):
            assert json.loads(yang(tmp_path, "get", *login)) == data
            assert '"size": 3' in yang(tmp_path, "get", *login, "--xpath", "//t:size")
            yang(tmp_path, "fetch", *login, "-o", folder)
            yang(tmp_path, "validate", "--library", f"{folder}/yang-library.json", config)
        yang(tmp_path, "apply", *login, wanted)
        reported = json.loads(yang(tmp_path, "get", *login, "--datastore", "operational"))
    state = {name: reported[name] for name in ["host:tenant", "ietf-yang-schema-mount:schema-mounts"]}
    (tmp_path / "state.json").write_text(json.dumps(state).replace('"complete"', '"recorded"'))
    with running(tmp_path, [*serve, "--operational=state.json"]) as server:
        replayed = yang(tmp_path, "get", *logins(server.greeting)[0], "--datastore", "operational", "--path", "/host:tenant=b")
        assert '"size": 4' in replayed and '"complete"' in replayed and "recorded" not in replayed


TENANT = """module tenant { yang-version 1.1; namespace urn:tenant; prefix t;
  identity colour; identity green { base colour; }
  container box {
    leaf size { type uint8 { range 1..9; } default 2; }
    leaf twice { type uint8; must ". = 2 * /t:box/t:size"; }
    leaf big { when "/t:box/t:size > 5"; type empty; }
    leaf colour { type identityref { base colour; } }
    leaf watched { type instance-identifier; }
    leaf best { type leafref { path "/t:item/t:id"; } }
    leaf fill { config false; type uint8; }
    choice lid { leaf flat { type empty; } leaf round { type empty; } }
  }
  list item { key id; unique tag; max-elements 2;
    leaf id { type uint8; } leaf tag { type string; } leaf weight { type uint8; mandatory true; } }
}"""


def box(**leaves: Any) -> Json:
    return {"tenant:box": leaves}


def items(*tags: str) -> Json:
    return {"tenant:item": [{"id": at, "tag": tag, "weight": 1} for at, tag in enumerate(tags)]}


WEIGHT = "/tenant:item[id='0']/weight"
VALID = {
    "own interface": router(via("red")),
    "address as next hop": router(routing({"next-hop-address": "198.51.100.1"})),
    "special next hop": router(routing({"special-next-hop": "blackhole"})),
    "router id": router(routing({"outgoing-interface": "red"}, **{"router-id": "192.0.2.1"})),
    "list of next hops": router(routing({"next-hop-list": {"next-hop": [{"index": "1", "outgoing-interface": "red"}]}})),
    "in range": router(box(size=9)),
    "must with a default": router(box(twice=4)),
    "must in each instance": router(box(size=3, twice=6), box(size=4, twice=8)),
    "must beside the top": router(box(size=3, twice=6)) | box(size=1),
    "true when": router(box(size=6, big=[None])),
    "identity": router(box(colour="tenant:green")),
    "leafref": router(box(best=0) | items("a")),
    "instance-identifier": router(box(watched=WEIGHT) | items("a")),
    "unique in each instance": router(items("a", "b"), items("a", "b")),
    "one case": router(box(flat=[None])),
}
INVALID = {
    "interface of the other instance": router(via("blue")),
    "unbound interface": router(via("spare")),
    "no such interface": router(via("green")),
    "fault in the second instance": router(via("red"), via("red")),
    "bad prefix": router(routing({"outgoing-interface": "red"}, prefix="192.0.2.0/33")),
    "static routes of another protocol": router(routing({"outgoing-interface": "red"}, kind="ietf-routing:direct")),
    "unknown identity": router(routing({"outgoing-interface": "red"}, kind="ietf-routing:other")),
    "no next hop": router(routing({})),
    "module that is not mounted": router({"ietf-system:system": {"hostname": "h"}}),
    "unknown node": router(box(depth=1)),
    "mounted module at the top": router(via("red")) | via("red"),
    "out of range": router(box(size=10)),
    "false must": router(box(size=3, twice=4)),
    "must that fits only the top": router(box(twice=6)) | box(size=3),
    "false when": router(box(big=[None])),
    "when that fits only the other instance": router(box(size=6), box(big=[None])),
    "base identity": router(box(colour="tenant:colour")),
    "leafref to the other instance": router(box(best=0), items("a")),
    "leafref to the top": router(box(best=0)) | items("a"),
    "instance-identifier to the top": router(box(watched=WEIGHT)) | items("a"),
    "not unique": router(items("a", "a")),
    "too many": router(items("a", "b", "c")),
    "mandatory leaf": router({"tenant:item": [{"id": 1}]}),
    "two cases": router(box(flat=[None], round=[None])),
    "state in configuration": router(box(fill=1)),
}


@pytest.fixture(scope="module")
def described(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A folder with `tenant.yang`, and `mounts.xml` for both tools."""
    folder = tmp_path_factory.mktemp("described")
    (folder / "tenant.yang").write_text(TENANT)
    names = [*ROUTING, "ietf-interfaces", "iana-if-type", "ietf-datastores", "ietf-yang-library"]
    files = [next(CORPUS.glob(f"{name}@*.yang")).stem.split("@") for name in names]
    modules: list[Json] = [{"name": name, "revision": date, "namespace": IETF.removesuffix("ietf-") + name} for name, date in files]
    modules[0]["feature"] = ["router-id"]
    modules.append({"name": "tenant", "namespace": "urn:tenant"})
    library = {
        "ietf-yang-library:yang-library": {"module-set": [{"name": "all", "module": modules}], "content-id": "1"},
        "ietf-yang-library:modules-state": {"module-set-id": "1"},
    }
    # libyang copies what is referenced into the mounted schema, which has no `bind-ni-name`.
    shared = vrf_mounts(*(f"{REFERENCE}/ietf-interfaces:{leaf}" for leaf in ["name", "type"]))
    instances = {f"{NI}:network-instances": {"network-instance": [{"name": "red", "vrf-root": library}]}}
    state = write(folder / "mounts.json", shared | instances)
    (folder / "mounts.xml").write_text(yang(folder, "convert", "-p", CORPUS, "-p", folder, "-m", NI, "--to", "xml", state))
    return folder


@pytest.mark.parametrize("case", [*VALID, *INVALID])
def test_yanglint_agrees(case: str, described: Path, yanglint: Path) -> None:
    document, top = write(described / "case.json", (VALID | INVALID)[case]), [NI, "iana-if-type", "ietf-interfaces"]
    options = ["-p", str(CORPUS), "-m", "tenant.yang", *(f"-m{name}" for name in top), f"--mount={NI}:vrf-root=mounts.xml"]
    yang(described, "validate", *options, "--type", "config", document, status=int(case in INVALID))
    files = [str(next(CORPUS.glob(f"{name}@*.yang"))) for name in top]
    command = [str(yanglint), "-y", "-p", str(CORPUS), "-p", ".", "-t", "config", "-x", "mounts.xml", *files, "tenant.yang", str(document)]
    done = run(command, folder=described)
    assert (done.returncode == 0) == (case in VALID), done.stderr
    print(case, done.stderr.partition("\n")[0])
    is_about_the_data = "Failed to parse input data file" in done.stderr and "Ext plugin" not in done.stderr
    assert case in VALID or is_about_the_data, done.stderr
