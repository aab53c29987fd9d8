//! Builds what a switch would report as `<operational>`, with the origin of each value.

mod model {
    yang_runtime::include_model!();
}

use model::example_switch::switch::port::Link;
use model::ietf_origin::OriginRef;
use model::ietf_origin::annotations::Origin;
use yang_runtime::inet::IpAddress;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut root = model::Root::default();
    let switch = &mut root.switch;
    switch.annotations.set::<Origin>(OriginRef::Intended);
    switch.hostname = Some("rack-7.example.net".parse()?);

    let port = switch.port.get_or_insert("eth0");
    port.link = Some(Link::Up);
    // No one configured the MTU, so the module's default is in use.
    port.mtu = Some(port.mtu());
    port.annotations.leaf_mut("mtu").set::<Origin>(OriginRef::Default);
    let leased: IpAddress = "2001:DB8::7".parse()?;
    port.annotations.entry_mut("address", &leased).set::<Origin>(OriginRef::Learned);
    port.address = vec!["192.0.2.1".parse()?, leased];

    let xml = root.to_xml_pretty()?;
    println!("{xml}\n{}", root.to_json_pretty()?);
    assert_eq!(model::Root::from_xml(xml)?, root);
    Ok(())
}
