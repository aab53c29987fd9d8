/// Whether a file of the `openconfig` set is one of those that make up an interface.
fn is_interface_module(file: &str) -> bool {
    let name = file.rsplit('/').next().and_then(|name| name.split(['@', '.']).next());
    let parts = ["interfaces", "if-aggregate", "if-ethernet", "if-ip", "vlan"];
    name == Some("iana-if-type") || parts.iter().any(|part| name.and_then(|name| name.strip_prefix("openconfig-")) == Some(part))
}
