//! Structs that serde derives for the two documents. They check nothing, and have only the fields
//! that the documents use, so nothing that reads these documents into structs has less to do.

use serde::{Deserialize, Serialize};

macro_rules! structs {
    ($($name:ident { $($field:ident $($json:literal)?: $ty:ty),* })*) => {$(
        #[derive(Serialize, Deserialize)]
        #[serde(rename_all = "kebab-case", deny_unknown_fields)]
        pub struct $name { $($(#[serde(rename = $json)])? $field: $ty),* }
    )*};
}

structs! {
    Router { interfaces "ietf-interfaces:interfaces": Interfaces, routing "ietf-routing:routing": Routing,
        acls "ietf-access-control-list:acls": Acls }
    Interfaces { interface: Vec<Interface> }
    Interface { name: String, description: String, r#type: String, enabled: bool,
        ipv4 "ietf-ip:ipv4": Ipv4, ipv6 "ietf-ip:ipv6": Ipv6 }
    Ipv4 { mtu: u16, address: Vec<Address> }
    Ipv6 { address: Vec<Address> }
    Address { ip: String, prefix_length: u8 }
    Routing { control_plane_protocols: Protocols }
    Protocols { control_plane_protocol: Vec<Protocol> }
    Protocol { r#type: String, name: String, static_routes: StaticRoutes }
    StaticRoutes { ipv4 "ietf-ipv4-unicast-routing:ipv4": Routes }
    Routes { route: Vec<Route> }
    Route { destination_prefix: String, next_hop: NextHop }
    NextHop { outgoing_interface: String }
    Acls { acl: Vec<Acl>, attachment_points: Points }
    Acl { name: String, r#type: String, aces: Aces }
    Aces { ace: Vec<Ace> }
    Ace { name: String, matches: Matches, actions: Actions }
    Matches { ipv4: Packet, tcp: Tcp }
    Packet { protocol: u8, destination_ipv4_network: String }
    Tcp { destination_port: Port }
    Port { operator: String, port: u16 }
    Actions { forwarding: String }
    Points { interface: Vec<Point> }
    Point { interface_id: String, ingress: Ingress }
    Ingress { acl_sets: AclSets }
    AclSets { acl_set: Vec<AclSet> }
    AclSet { name: String }

    OpenConfig { interfaces "openconfig-interfaces:interfaces": OcInterfaces }
    OcInterfaces { interface: Vec<OcInterface> }
    OcInterface { name: String, config: Config, subinterfaces: Subinterfaces,
        ethernet "openconfig-if-ethernet:ethernet": Ethernet }
    Config { name: String, r#type: String, mtu: u16, description: String, enabled: bool }
    Subinterfaces { subinterface: Vec<Subinterface> }
    Subinterface { index: u32, config: Index, ipv4 "openconfig-if-ip:ipv4": OcIpv4 }
    Index { index: u32 }
    OcIpv4 { addresses: Addresses }
    Addresses { address: Vec<OcAddress> }
    OcAddress { ip: String, config: Address }
    Ethernet { config: EthernetConfig }
    EthernetConfig { auto_negotiate: bool, port_speed: String }
}
