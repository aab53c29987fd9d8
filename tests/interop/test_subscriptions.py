"""Subscriptions with ncclient, curl and `watch`; yanglint judges the notifications."""

import json
import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import pytest
from lxml import etree  # type: ignore[import-untyped]
from ncclient.operations import RPCError  # type: ignore[import-untyped]

from peers import BASE, IETF, Client, Element, Server, Yanglint, call, own_key, refused, run, serve, text_of
from places import BINARY
from simulated import eventually

SN = f"{IETF}subscribed-notifications"
PUSH = f"{IETF}yang-push"
FEATURES = "ietf-subscribed-notifications:encode-json,encode-xml,replay,subtree,xpath"
LAB = '<lab xmlns="urn:example:lab"/>'


def edit(client: Client, content: str, target: str = "running") -> None:
    client.edit_config(f'<config xmlns="{BASE}"><lab xmlns="urn:example:lab">{content}</lab></config>', target=target)


def establish(client: Client, terms: str) -> str:
    return str(call(client, "establish-subscription", SN, terms).findtext("{*}id"))


def of_lab(trigger: str, selection: str = f'<datastore-subtree-filter xmlns="{PUSH}">{LAB}</datastore-subtree-filter>') -> str:
    return f'<datastore xmlns="{PUSH}">ds:running</datastore>{selection}{trigger}'


class Judge:
    """Takes notifications, each of which yanglint has to accept."""

    def __init__(self, client: Client, folder: Path) -> None:
        self.modules = Yanglint(client, folder)
        self.folder = folder

    def take(self, client: Client, name: str) -> Element:
        message = client.take_notification(timeout=60).notification_ele
        assert etree.QName(message[1]).localname == name, text_of(message)
        (self.folder / "event.xml").write_text(text_of(message))
        everything = client.get(("xpath", "/lab:lab | /sn:streams"), with_defaults="report-all").data_ele
        (self.folder / "state.xml").write_text("".join(map(text_of, everything)))
        names = ["lab", "ietf-datastores", "ietf-netconf-notifications", "ietf-subscribed-notifications", "ietf-yang-push"]
        files = [str(path) for path in self.modules.files.values() if path.stem.split("@")[0] in [*names, "nc-notifications"]]
        command = [os.environ.get("YANGLINT", "yanglint"), "-p", str(self.modules.folder), "-F", FEATURES]
        command += ["-F", "ietf-yang-push:on-change", "-t", "nc-notif", "-O", "state.xml", *files, "event.xml"]
        result = run(command, folder=self.folder)
        assert result.returncode == 0, result.stderr + text_of(message)
        return message[1]


def test_ncclient_receives_periodic_and_on_change_updates(tmp_path: Path) -> None:
    with serve(tmp_path) as server:
        client, writer = (server.connect("admin", own_key(tmp_path)) for _ in range(2))
        judge = Judge(writer, tmp_path)
        edit(writer, "<name>one</name><dns>a</dns>")
        with refused("invalid-value"):
            establish(client, of_lab(f'<periodic xmlns="{PUSH}"><period>1</period></periodic>'))

        named = f'<selection-filter xmlns="{PUSH}"><filter-id>f</filter-id><datastore-xpath-filter>{{}}</datastore-xpath-filter>'
        filters = f'<config xmlns="{BASE}"><filters xmlns="{SN}">{named}</selection-filter></filters></config>'
        writer.edit_config(filters.format("/lab:lab"), target="running")
        by_name = f'<selection-filter-ref xmlns="{PUSH}">f</selection-filter-ref>'
        number = establish(client, of_lab(f'<on-change xmlns="{PUSH}"/>', by_name))
        assert judge.take(client, "push-update").findtext(".//{*}name") == "one"
        edit(writer, "<name>two</name><dns>b</dns>")
        edits = judge.take(client, "push-change-update").iterfind(".//{*}edit")
        assert [[leaf.text for leaf in each[1:3]] for each in edits] == [
            ["replace", "/lab:lab/name"],
            ["insert", "/lab:lab/dns=b"],
        ]
        listed = writer.get(("subtree", f'<subscriptions xmlns="{SN}"/>')).data_ele
        assert (listed.findtext(".//{*}id"), listed.findtext(".//{*}sent-event-records")) == (number, "2"), text_of(listed)
        writer.edit_config(filters.format("/lab:lab/lab:name"), target="running")
        judge.take(client, "subscription-modified")
        assert judge.take(client, "push-update").find(".//{*}dns") is None
        call(writer, "kill-subscription", SN, f"<id>{number}</id>")
        judge.take(client, "subscription-terminated")

        establish(client, of_lab(f'<periodic xmlns="{PUSH}"><period>300</period></periodic>'))
        assert [judge.take(client, "push-update").findtext(".//{*}name") for _ in range(2)] == ["two", "two"]


def test_the_servers_own_events_are_replayed(tmp_path: Path) -> None:
    with serve(tmp_path, "--stream=changes=/ncn:netconf-config-change", "--max-replay-log=100") as server:
        client, victim = (server.connect("admin", own_key(tmp_path)) for _ in range(2))
        judge = Judge(client, tmp_path)
        edit(victim, "<name>one</name>")
        client.kill_session(victim.session_id)
        client.create_subscription(start_time="2001-01-01T00:00:00Z", filter=("xpath", "not(/ncn:netconf-session-end)"))
        assert [judge.take(client, "netconf-session-start")[1].text for _ in range(2)] == [client.session_id, victim.session_id]
        change = judge.take(client, "netconf-config-change")
        assert [leaf.text for leaf in change[0]] == ["admin", victim.session_id, "127.0.0.1"]
        judge.take(client, "replayComplete")
        past, later = "<startTime>2001-01-01T00:00:00Z</startTime>", "<startTime>9999-01-01T00:00:00Z</startTime>"
        third = server.connect("admin", own_key(tmp_path))
        for caller, terms, tag in [
            (client, "", "operation-failed"),
            (third, past.replace("start", "stop"), "missing-element"),
            (third, later, "bad-element"),
        ]:
            with pytest.raises(RPCError) as refusal:
                call(caller, "create-subscription", "urn:ietf:params:xml:ns:netconf:notification:1.0", terms)
            assert (refusal.value.type, refusal.value.tag) == ("protocol", tag)

        other = server.connect("admin", own_key(tmp_path))
        since = "<replay-start-time>2001-01-01T00:00:00Z</replay-start-time>"
        number = establish(other, f"<stream>changes</stream>{since}")
        judge.take(other, "netconf-config-change")
        judge.take(other, "replay-completed")
        call(other, "delete-subscription", SN, f"<id>{number}</id>")
        test = "/ncn:netconf-confirmed-commit[ncn:confirm-event='timeout']"
        establish(other, f"<stream>NETCONF</stream><stream-xpath-filter>{test}</stream-xpath-filter>")
        client.commit(confirmed=True, timeout="1")
        judge.take(other, "netconf-confirmed-commit")
        last = server.connect("admin", own_key(tmp_path))
        last.create_subscription(start_time="2001-01-01T00:00:00Z", filter=("xpath", "/ncn:netconf-session-end"))
        assert [leaf.text for leaf in judge.take(last, "netconf-session-end")[3:]] == [client.session_id, "killed"]


def test_a_subscription_that_cannot_be_kept_is_suspended_until_it_can(tmp_path: Path) -> None:
    with serve(tmp_path, "--max-xpath-work=200") as server:
        client = server.connect("admin", own_key(tmp_path))
        judge = Judge(client, tmp_path)
        costly = f'<datastore-xpath-filter xmlns="{PUSH}">/lab:lab/port[count(../port) > 99]</datastore-xpath-filter>'
        establish(client, of_lab(f'<on-change xmlns="{PUSH}"><sync-on-start>false</sync-on-start></on-change>', costly))
        ports = "".join(f"<port><name>{number}</name></port>" for number in range(90))
        edit(client, ports)
        judge.take(client, "subscription-suspended")
        edit(client, ports.replace("<port>", '<port operation="delete">'))
        judge.take(client, "subscription-resumed")


def curl(server: Server, *rest: str) -> list[str]:
    keys = server.folder / "yang-state/restconf"
    login = ["--cert", f"{keys}/users/admin/certificate.pem", "--key", f"{keys}/users/admin/key.pem"]
    return ["curl", "-sSN", "--max-time", "100", "--cacert", f"{keys}/certificate.pem", *login, *rest]


@contextmanager
def output_of(command: list[str]) -> Iterator[IO[str]]:
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            yield process.stdout
        finally:
            process.terminate()


def event(lines: IO[str]) -> Any:
    line = next(line for line in lines if line.startswith("data: "))
    return json.loads(line.removeprefix("data: "))["ietf-restconf:notification"]


def test_curl_reads_event_streams(tmp_path: Path) -> None:
    with serve(tmp_path) as server:
        root, client = f"https://localhost:{server.restconf_port}/restconf", server.connect("admin", own_key(tmp_path))

        def post(name: str, parameters: dict[str, Any]) -> tuple[str, Any]:
            body = json.dumps({"ietf-subscribed-notifications:input": parameters})
            url = f"{root}/operations/ietf-subscribed-notifications:{name}-subscription"
            text = run(
                curl(server, "-H", "Content-Type: application/yang-data+json", "-d", body, "-w", "%{http_code}", url)
            ).stdout
            return text[-3:], json.loads(text[:-3] or "null")

        streams = f"{root}/data/ietf-restconf-monitoring:restconf-state/streams"
        (location,) = json.loads(run(curl(server, f"{streams}/stream=NETCONF/access=json/location")).stdout).values()
        assert location.startswith(root)
        head = run(curl(server, "-I", location)).stdout
        assert "text/event-stream" in head and "content-length" not in head, head
        with output_of(curl(server, "-H", "Accept: text/event-stream", f"{location}?filter=/ncn:netconf-config-change")) as lines:
            assert next(lines) == ":\n"
            edit(client, "<name>one</name>")
            change = event(lines)["ietf-netconf-notifications:netconf-config-change"]
            assert change["edit"] == [{"target": "/lab:lab/name", "operation": "create"}]
        past = run(curl(server, f"{location}?start-time=2001-01-01T00:00:00Z&stop-time=2002-01-01T00:00:00Z"))
        assert past.returncode == 0 and "notificationComplete" in past.stdout

        terms: dict[str, Any] = {"ietf-yang-push:datastore": "ietf-datastores:running"}
        status, body = post("establish", {**terms, "ietf-yang-push:periodic": {"period": 1}})
        info = body["ietf-restconf:errors"]["error"][0]["error-info"]
        assert (status, info) == ("400", {"ietf-yang-push:establish-subscription-datastore-error-info": {"period-hint": 10}})
        subtree: dict[str, Any] = {"ietf-yang-push:datastore-subtree-filter": {"lab:lab": {}}}
        (output,) = post("establish", {**terms, **subtree, "ietf-yang-push:on-change": {}})[1].values()
        uri = output["ietf-restconf-subscribed-notifications:uri"]
        with output_of(curl(server, uri)) as lines:
            assert event(lines)["ietf-yang-push:push-update"]["datastore-contents"] == {"lab:lab": {"name": "one"}}
            assert run(curl(server, "-w", "%{http_code}", uri)).stdout.endswith("409")
            edit(client, "<port><name>p</name></port>")
            (change,) = event(lines)["ietf-yang-push:push-change-update"]["datastore-changes"]["yang-patch"]["edit"]
            assert (change["target"], change["value"]) == ("/lab:lab/port=p", {"lab:port": [{"name": "p"}]})
            dampened = {"ietf-yang-push:on-change": {"dampening-period": 5}}
            assert post("modify", {"id": output["id"], **terms, **dampened})[0] == "200"
            assert "ietf-subscribed-notifications:subscription-modified" in event(lines)
            assert [post("delete", {"id": output["id"]})[0] for _ in range(2)] == ["200", "404"]
            assert "data:" not in lines.read()

        quiet = {"ietf-yang-push:on-change": {"sync-on-start": False}}
        (output,) = post("establish", {**terms, **quiet})[1].values()
        edit(client, "<name>before</name>")
        state = ("xpath", f"/sn:subscriptions/subscription[id={output['id']}]")
        assert client.get(state).data_ele.findtext(".//{*}state") == "suspended"
        with output_of(curl(server, output["ietf-restconf-subscribed-notifications:uri"])) as lines:
            assert next(lines) == ":\n"
            edit(client, "<name>after</name>")
            (change,) = event(lines)["ietf-yang-push:push-change-update"]["datastore-changes"]["yang-patch"]["edit"]
            assert change["value"] == {"lab:name": "after"}
            assert client.get(state).data_ele.findtext(".//{*}state") == "active"

        operational = {"ietf-yang-push:datastore": "ietf-datastores:operational"}
        (output,) = post("establish", {**operational, **quiet})[1].values()
        status, body = post("modify", {"id": output["id"], **operational, "ietf-yang-push:datastore-xpath-filter": "/sn:streams"})
        assert (status, body["ietf-restconf:errors"]["error"][0]["error-app-tag"]) == ("500", "ietf-yang-push:unchanging-selection")


def has_keepalive(port: int) -> bool:
    """Whether a connection to a port has TCP's keepalive timer running."""
    rows = map(str.split, Path("/proc/net/tcp").read_text().splitlines())
    return any(row[2].endswith(f":{port:04X}") and row[5].startswith("02:") for row in rows)


def test_watch_prints_the_value_after_each_change(tmp_path: Path) -> None:
    with serve(tmp_path) as server:
        client, url = server.connect("admin", own_key(tmp_path)), f"netconf://admin@127.0.0.1:{server.port}"
        login = ["-i", str(own_key(tmp_path)), "--known-hosts", f"{tmp_path}/yang-state/known_hosts"]
        watch = ["env", f"XDG_CACHE_HOME={tmp_path}", "timeout", "100", str(BINARY), "watch", url, *login]
        with output_of([*watch, "--path", "/lab:lab", "--datastore", "running"]) as lines:
            assert json.loads(next(lines))["data"] == {}
            for content, wanted in [("<name>a</name>", {"name": "a"}), ("<dns>b</dns>", {"name": "a", "dns": ["b"]})]:
                edit(client, content)
                assert json.loads(next(lines))["data"] == {"lab:lab": wanted}
            eventually(lambda: has_keepalive(server.port))
