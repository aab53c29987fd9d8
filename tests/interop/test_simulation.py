"""The rules of `serve --simulate`."""

import http.client
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
from ncclient.operations import RPCError, TimeoutExpiredError  # type: ignore[import-untyped]
from ncclient.transport import TransportError  # type: ignore[import-untyped]

from peers import IETF, call, refused
from simulated import EXAMPLES, RULES, Device, device, eventually, example, lines

SWITCH = "urn:example:switch"
PORT = "/example-switch:switch/port"


@pytest.fixture
def switch(tmp_path: Path) -> Iterator[Device]:
    with example(tmp_path, "switch", "--in-memory", "--dynamic=example-switch:ephemeral") as started:
        yield started


def port(name: str, content: str = "", operation: str = "merge") -> str:
    return f'<switch xmlns="{SWITCH}"><port nc:operation="{operation}"><name>{name}</name>{content}</port></switch>'


def mtu(switch: Device, datastore: str = "ds:running") -> str:
    return switch.statuses("/switch/port[name='p1']/mtu", datastore)[-1].strip()


def event(switch: Device) -> list[str]:
    return lines(switch.netconf.take_notification(timeout=60).notification_ele)[1:]


def test_applying_takes_a_time_and_then_has_its_outcome(switch: Device) -> None:
    switch.put_rule("apply", "slow", {"path": f"{PORT}/mtu", "delay": "forever"})
    switch.edit(port("p1", "<mtu>2000</mtu>"))
    assert (mtu(switch), mtu(switch, "ds:operational")) == ("mtu 2000 @applying", "mtu 1500 @applying")
    switch.put_rule("apply", "slow", {"path": f"{PORT}/mtu", "delay": 50, "fail": "no buffers"})
    eventually(lambda: mtu(switch) == "mtu 2000 @failed @no buffers")
    switch.put_rule("apply", "slow", {"path": f"{PORT}/mtu", "delay": 50})
    switch.edit(port("p1", "<mtu>2000</mtu>"))
    eventually(lambda: mtu(switch, "ds:operational") == "mtu 2000")


def test_a_leaf_waits_on_after_its_entry_is_applied(switch: Device) -> None:
    switch.put_rule("apply", "entry", {"path": PORT, "delay": 20})
    switch.put_rule("apply", "leaf", {"path": f"{PORT}/mtu", "delay": "forever"})
    switch.edit(port("p3", "<mtu>2000</mtu>"))
    eventually(lambda: "    name p3" in switch.statuses("/switch/port[name='p3']"))
    assert "    mtu 2000 @applying" in switch.statuses("/switch/port[name='p3']")


def test_the_other_statuses(switch: Device) -> None:
    switch.edit(port("p1", "<mtu>9216</mtu>"))
    assert (mtu(switch), mtu(switch, "ds:operational")) == ("mtu 9216 @applied-deviation", "mtu 9000 @applied-deviation")
    switch.edit(port("p9"))
    assert "  port @blocked @the slot is empty" in switch.statuses("/switch/port[name='p9']")
    body = {"example-switch:port": [{"name": "p1", "mtu": 1400}]}
    assert switch.request("PUT", f"ds/example-switch:ephemeral{PORT}=p1", body)[0] == 201
    assert mtu(switch) == "mtu 9216 @overridden"
    assert switch.operational("/switch/port[name='p1']/mtu")[-1] == "    mtu 1400 @dynamic"


def test_a_card_that_is_put_in_takes_its_time(switch: Device) -> None:
    switch.edit(port("p9"))
    switch.put_rule("apply", "no-card", {"path": f"{PORT}[name='p9']", "delay": "forever"})
    assert "  port @applying" in switch.statuses("/switch/port[name='p9']")
    assert switch.operational("/switch/port[name='p9']") == []
    switch.delete_rule("apply", "no-card")
    assert "    name p9" in switch.operational("/switch/port[name='p9']")


def test_what_is_deleted_lingers_for_a_time(switch: Device) -> None:
    switch.put_rule("apply", "p1", {"path": f"{PORT}[name='p1']", "linger": "forever"})
    switch.put_rule("apply", "p2", {"path": f"{PORT}[name='p2']", "linger": 50})
    switch.edit(f'<switch xmlns="{SWITCH}" nc:operation="delete"/>')
    eventually(lambda: switch.operational("/switch/port/name") == ["switch @intended", "  port", "    name p1"])


def test_a_change_at_a_path_is_refused(switch: Device) -> None:
    switch.put_rule("apply", "veto", {"path": f"{PORT}/mtu[. < 600]", "error": {"tag": "resource-denied"}})
    with refused("resource-denied"):
        switch.edit(port("p1", "<mtu>500</mtu>"))
    switch.edit(port("p1", "<mtu>600</mtu>"))


def test_replies_are_chosen_by_their_input(switch: Device) -> None:
    assert lines(call(switch.netconf, "ping", SWITCH, "<host>192.0.2.7</host>")) == ["round-trip 3"]
    with pytest.raises(RPCError) as refusal:
        call(switch.netconf, "ping", SWITCH, "<host>elsewhere</host>")
    assert (refusal.value.app_tag, refusal.value.message) == ("unreachable", "no route to host")
    request = {"example-switch:input": {"host": "192.0.2.1"}}
    assert switch.request("POST", "operations/example-switch:ping", request) == (200, {"example-switch:output": {"round-trip": 3}})
    switch.delete_rule("reply", "far")
    with refused("operation-not-supported"):
        call(switch.netconf, "ping", SWITCH, "<host>elsewhere</host>")


def test_notifications_follow_a_change_an_action_or_a_request(switch: Device) -> None:
    switch.netconf.create_subscription(("xpath", "/example-switch:*"))
    switch.edit(port("p2", "<enabled>true</enabled>"))
    assert event(switch) == ["port-changed", "  name p2", "  enabled true"]
    switch.edit(port("p1", operation="delete"))
    assert event(switch) == ["port-changed", "  name p1", "  enabled true"]
    assert switch.request("POST", f"data{PORT}=p2/reset")[0] == 204
    assert event(switch) == ["overheated", "  celsius 95"]
    call(switch.netconf, "notify", "urn:cargo-yang:simulation", "<name>hot</name>")
    assert event(switch) == ["overheated", "  celsius 95"]
    content = f'<content><overheated xmlns="{SWITCH}"><celsius>120</celsius></overheated></content>'
    call(switch.netconf, "notify", "urn:cargo-yang:simulation", content)
    assert event(switch) == ["overheated", "  celsius 120"]


def test_a_field_fills_in_a_mandatory_leaf(tmp_path: Path) -> None:
    (tmp_path / "audit.yang").write_text("""
        module audit { namespace "urn:audit"; prefix a; notification touched { leaf port { type string; mandatory true; } } }""")
    rule: dict[str, Any] = {"after-change": PORT, "content": {"audit:touched": {}}}
    with example(tmp_path, "switch", "-m", "audit.yang") as switch:
        status, body = switch.request("POST", RULES, {"cargo-yang-simulation:notification": [{"name": "changed-too", **rule}]})
        assert status == 400 and "mandatory" in str(body)
        switch.put_rule("notification", "changed", rule | {"field": [{"name": "port", "from": "name"}]})
        switch.netconf.create_subscription(("xpath", "/audit:*"))
        switch.edit(port("p3"))
        assert event(switch) == ["touched", "  port p3"]
        with refused("data-missing"):
            call(switch.netconf, "notify", "urn:cargo-yang:simulation", '<content><touched xmlns="urn:audit"/></content>')


def test_counters_grow_from_the_values_of_a_file(tmp_path: Path) -> None:
    entries = (f"<port><name>{name}</name><statistics><in-octets>{10**12}</in-octets></statistics></port>" for name in ("p1", "p2"))
    (tmp_path / "state.xml").write_text(f'<switch xmlns="{SWITCH}">{"".join(entries)}</switch>')
    with example(tmp_path, "switch", "--operational=state.xml") as switch:

        def octets(name: str) -> int:
            return int(switch.request("GET", f"data{PORT}={name}/statistics/in-octets")[1]["example-switch:in-octets"])

        first = octets("p1")
        eventually(lambda: octets("p1") > first >= 10**12)
        assert octets("p2") == 10**12
        switch.edit(port("p3"))
        assert 0 < octets("p3") < 10**12


def test_a_commit_is_refused_so_many_times(switch: Device) -> None:
    switch.put_rule("fault", "busy", {"operation": ["commit"], "skip": 1, "times": 2, "error": {"tag": "in-use"}})
    switch.netconf.commit()
    switch.edit(port("p3"), "candidate")
    for _ in range(2):
        with refused("in-use"):
            switch.netconf.commit()
        assert switch.get_data("ds:running", "/switch/port[name='p3']") == []
    switch.netconf.commit()
    assert switch.get_data("ds:running", "/switch/port[name='p3']") != []


def test_a_slow_reply_times_a_client_out(switch: Device) -> None:
    switch.put_rule("fault", "slow", {"operation": ["ietf-netconf:get-config"], "delay": 3_600_000})
    switch.netconf.timeout = 0.3
    with pytest.raises(TimeoutExpiredError):
        switch.netconf.get_config("running")


@pytest.mark.parametrize(("drop", "status"), [("request", 404), ("reply", 200)])
def test_a_session_is_dropped(switch: Device, drop: str, status: int) -> None:
    switch.put_rule("fault", "cut", {"operation": ["edit-config"], "drop": drop})
    with pytest.raises(TransportError):
        switch.edit(port("p3"))
    with pytest.raises((http.client.RemoteDisconnected, OSError)):
        switch.request("PUT", f"data{PORT}=p4", {"example-switch:port": [{"name": "p4"}]})
    assert [switch.request("GET", f"data{PORT}={name}")[0] for name in ("p3", "p4")] == [status, status]


def test_no_fault_keeps_anyone_from_the_rules(switch: Device) -> None:
    switch.put_rule("fault", "all", {"error": {}})
    assert switch.request("GET", "data")[0] == 500
    datastore = '<datastore xmlns:sim="urn:cargo-yang:simulation">sim:simulation</datastore>'
    gone = '<fault xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0" nc:operation="delete"><name>all</name></fault>'
    config = f'<config><simulation xmlns="urn:cargo-yang:simulation">{gone}</simulation></config>'
    call(switch.netconf, "edit-data", f"{IETF}netconf-nmda", datastore + config)
    assert switch.request("GET", "data")[0] == 200


@pytest.mark.parametrize(
    ("kind", "rule", "reason"),
    [
        ("apply", {"path": f"{PORT}/mut"}, "no child `mut`"),
        ("apply", {"path": f"{PORT}[nmae='p1']"}, "no child `nmae`"),
        ("apply", {"path": "//mtu"}, "no path of names"),
        ("apply", {"path": f"{PORT}/statistics"}, "not configuration"),
        ("apply", {"path": f"{PORT}/mtu", "value": "large"}, "large"),
        ("supply", {"path": f"{PORT}/mtu", "from": "../speed"}, "no child `speed`"),
        ("counter", {"path": f"{PORT}/mtu", "rate": 1}, "state leaf"),
        ("reply", {"path": "/example-switch:ping", "output": {"example-switch:rtt": 1}}, "rtt"),
        ("reply", {"path": "/ietf-netconf:commit"}, "`fault`"),
        ("notification", {"content": {"example-switch:switch": {}}}, "in the rule `bad`"),
        ("fault", {"operation": ["comit"]}, "`comit`"),
    ],
)
def test_a_rule_that_does_not_fit_the_schema_is_refused(switch: Device, kind: str, rule: dict[str, Any], reason: str) -> None:
    status, body = switch.request("PUT", f"{RULES}/{kind}=bad", {f"cargo-yang-simulation:{kind}": [{"name": "bad", **rule}]})
    assert status == 400 and reason in str(body), body
    assert switch.request("GET", f"{RULES}/{kind}=bad")[0] == 404


def test_the_rules_are_apart_from_the_configuration(tmp_path: Path) -> None:
    with example(tmp_path, "switch") as switch:
        with switch.netconf.locked("running"):
            switch.put_rule("fault", "idle", {"user": ["nobody"], "drop": "request"})
        assert switch.request("PUT", "data", {"ietf-restconf:data": {"example-switch:switch": {"hostname": "bare"}}})[0] == 204
        assert switch.request("GET", f"{RULES}/fault=idle")[0] == 200
        assert switch.operational("/simulation") == []
        with refused("invalid-value"):
            switch.edit('<simulation xmlns="urn:cargo-yang:simulation"><fault><name>x</name></fault></simulation>')
    with device(tmp_path, EXAMPLES / "switch/example-switch.yang") as plain:
        assert plain.get_data("ds:running", "/*") == ["switch", "  hostname bare"]
        assert "cargo-yang-simulation" not in str(plain.request("GET", "data/ietf-yang-library:yang-library"))


def test_access_control_guards_the_rules_even_if_all_may_write(tmp_path: Path) -> None:
    (tmp_path / "secret").write_text("secret")
    with example(tmp_path, "switch", "--password=ann=secret", "--password=bob=secret", "--all-may-write") as switch:
        assert switch.request("DELETE", f"data{PORT}=p2", user="bob")[0] == 204
        assert switch.request("GET", RULES, user="bob")[0] == 404
        assert switch.request("POST", RULES, {"cargo-yang-simulation:fault": [{"name": "x"}]}, user="bob")[0] in (403, 404)
        request = {"cargo-yang-simulation:input": {"name": "hot"}}
        assert switch.request("POST", "operations/cargo-yang-simulation:notify", request, user="bob")[0] == 403
        assert switch.request("GET", f"{RULES}/fault=x")[0] == 404


def test_rules_in_xml_for_an_action_of_another_module(tmp_path: Path) -> None:
    (tmp_path / "probe.yang").write_text("""
        module probe { yang-version 1.1; namespace "urn:probe"; prefix p; import example-switch { prefix sw; }
          identity verdict; identity open { base verdict; }
          augment /sw:switch/sw:port {
            action test {
              input { leaf pair { type uint8; default 1; } }
              output { leaf verdict { type identityref { base verdict; } mandatory true; } leaf metres { type uint8; } }
            }
          }
        }""")
    (tmp_path / "more.xml").write_text(f"""
        <simulation xmlns="urn:cargo-yang:simulation" xmlns:a="{SWITCH}" xmlns:b="urn:probe">
          <reply><name>cable</name><path>/a:switch/a:port[a:name='p1']/b:test[b:pair = 1]</path>
            <output><verdict xmlns="urn:probe">b:open</verdict><b:metres>7</b:metres></output>
          </reply>
        </simulation>""")
    with example(tmp_path, "switch", "-m", "probe.yang", "--simulate=more.xml") as switch:
        output = {"probe:output": {"verdict": "probe:open", "metres": 7}}
        assert switch.request("POST", f"data{PORT}=p1/probe:test") == (200, output)
        assert switch.request("POST", f"data{PORT}=p1/probe:test", {"probe:input": {"pair": 2}})[0] == 501
        assert switch.request("POST", f"data{PORT}=p2/probe:test")[0] == 501
        assert switch.request("GET", RULES)[0] == 200
        datastore = '<datastore xmlns:sim="urn:cargo-yang:simulation">sim:simulation</datastore>'
        assert "        round-trip 3" in lines(call(switch.netconf, "get-data", f"{IETF}netconf-nmda", datastore))
