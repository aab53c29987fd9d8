/// The files of the modules that make up an interface, from the lines of the `openconfig` set.
fn interface_modules(set: &str) -> impl Iterator<Item = &str> {
    let is_part = |file: &&str| {
        let name = file.rsplit('/').next().and_then(|name| name.split(['@', '.']).next());
        let parts = ["interfaces", "if-aggregate", "if-ethernet", "if-ip", "vlan"];
        name.and_then(|name| name.strip_prefix("openconfig-")).is_some_and(|it| parts.contains(&it))
    };
    set.lines().filter(is_part).chain(["openconfig/iana-if-type.yang"])
}
