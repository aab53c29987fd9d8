"""The examples of the drafts and of RFC 9144, from `serve` and the files of examples/simulator alone."""

from pathlib import Path

from peers import BASE, IETF, call
from simulated import example, lines, outline

MODE = f'<with-applied-cfg-metadata xmlns="{IETF}netconf-with-applied-cfg-metadata">selectively-annotate</with-applied-cfg-metadata>'
FILTER = '<filter type="subtree"><interfaces xmlns="http://example.com/ns/interfaces"/></filter>'


def test_the_system_example(tmp_path: Path) -> None:
    with example(tmp_path, "system") as host:
        assert {"  hostname foo", "    name eth1"} <= set(host.get_data("ds:intended", "/system"))
        assert host.operational("/system") == outline("""
            system @intended
              hostname bar @dynamic
              interface
                name eth0
                auto-negotiation
                  enabled true @default
                  speed 1000
                speed 100
                address @dynamic
                  ip 2001:db8::1:100
                  prefix-length 64
                address
                  ip 2001:db8::10
                  prefix-length 64
              interface @system
                name lo0
                address
                  ip ::1
                  prefix-length 128
        """)


def test_adding_and_removing_a_bgp_peer(tmp_path: Path) -> None:
    established = outline("""
        bgp @intended
          local-as 64501
          peer-as 64502
          peer
            name 10.1.2.3
            local-as 64501 @default
            peer-as 64502 @default
            local-port 60794 @system
            remote-port 179 @default
            state established
    """)
    with example(tmp_path, "bgp") as router:
        router.edit('<bgp xmlns="urn:example:bgp"><peer><name>10.1.2.3</name></peer></bgp>')
        assert router.get_data("ds:intended", "/bgp/peer") == ["bgp", "  peer", "    name 10.1.2.3"]
        assert router.operational("/bgp") == established
        router.edit('<bgp xmlns="urn:example:bgp"><peer nc:operation="delete"><name>10.1.2.3</name></peer></bgp>')
        assert router.get_data("ds:intended", "/bgp/peer") == []
        assert router.operational("/bgp") == [*established[:-1], "    state closing"]
        router.delete_rule("apply", "slow-close")
        assert router.operational("/bgp") == established[:3]


def test_a_pre_provisioned_interface(tmp_path: Path) -> None:
    port = "/interfaces/interface[name='et-0/0/0']"
    with example(tmp_path, "interfaces") as router:
        assert "    description Test interface" in router.get_data("ds:intended", port)
        assert router.operational(port) == []
        router.delete_rule("apply", "empty-slot")
        assert router.operational(port) == outline("""
            interfaces @intended
              interface
                name et-0/0/0
                description Test interface
                mtu 1500 @system
        """)
        router.put_rule("apply", "pulled", {"path": port, "block": "the card is out"})
        assert router.operational(port) == []


def test_a_system_provided_interface(tmp_path: Path) -> None:
    loopback = "/interfaces/interface[name='lo0']"
    with example(tmp_path, "interfaces") as router:
        router.delete_rule("apply", "empty-slot")
        assert router.operational(loopback) == outline("""
            interfaces @intended
              interface @system
                name lo0
                ip-address 127.0.0.1
                ip-address ::1
        """)
        entry = "<name>lo0</name><description>loopback</description><ip-address>::1</ip-address>"
        router.edit(f'<interfaces xmlns="urn:example:interfaces"><interface>{entry}</interface></interfaces>')
        assert router.operational(loopback) == outline("""
            interfaces @intended
              interface
                name lo0
                description loopback
                ip-address ::1
                ip-address 127.0.0.1 @system
        """)


def test_opstate_metadata_a1_and_a2(tmp_path: Path) -> None:
    own = f'xmlns="{IETF}netconf-with-applied-cfg-metadata"'
    with example(tmp_path, "statuses") as router:
        reply = call(router.netconf, "get-config", BASE, f"<source><persistent {own}/></source>{FILTER}{MODE}")
        assert lines(reply.find("{*}data")) == outline("""
            interfaces
              interface
                name eth0/0
                mtu 9001 @failed @hardware programming error
              interface
                name eth0/1
                mtu 9000 @applying
              interface
                name eth0/2
                mtu 2000
        """)
        reply = call(router.netconf, "get", BASE, f"<source {own}><opstate/></source>{FILTER}{MODE}")
        assert lines(reply.find("{*}data")) == outline("""
            interfaces
              interface
                name eth0/0
                mtu 1514 @failed @hardware programming error
                enabled true
                oper-status up
              interface
                name eth0/1
                mtu 1514 @applying
                enabled true
                oper-status up
              interface
                name eth0/2
                mtu 2000
                enabled true
                oper-status up
              interface
                name eth0/3 @system-controlled
                mtu 1514 @system-controlled
                enabled false @system-controlled
                oper-status down
        """)


def test_rfc_9144_section_5(tmp_path: Path) -> None:
    entry = "/example-interfaces:interfaces/interface=eth0"
    with example(tmp_path, "compare") as router:
        assert router.operational("/interfaces")[1:] == ["  interface @learned", "    name eth0", "    enabled true"]
        sides = "<source>ds:operational</source><target>ds:intended</target><report-origin/>"
        reply = call(router.netconf, "compare", f"{IETF}nmda-compare", f"{sides}<xpath-filter>/interfaces</xpath-filter>")
        assert sorted(lines(edit)[1:] for edit in reply.iterfind(".//{*}edit")) == [
            ["operation create", f"target {entry}/description", "value", "  description ip interface"],
            ["operation replace", f"target {entry}/enabled", "value", "  enabled false", "source-value", "  enabled true @learned"],
        ]
        request: dict[str, object] = {"source": "ietf-datastores:operational", "target": "ietf-datastores:intended", "report-origin": [None]}
        request["xpath-filter"] = "/example-interfaces:interfaces"
        _, body = router.request("POST", "operations/ietf-nmda-compare:compare", {"ietf-nmda-compare:input": request})
        edits = body["ietf-nmda-compare:output"]["differences"]["yang-patch"]["edit"]
        assert {edit["operation"]: edit.get("source-value") for edit in edits} == {
            "create": None,
            "replace": {
                "example-interfaces:enabled": True,
                "@example-interfaces:enabled": {"ietf-origin:origin": "ietf-origin:learned"},
            },
        }
