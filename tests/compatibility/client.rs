//! A client: builds an edit, and reads what a careless device replies.

mod model {
    yang_runtime::include_model!("client");
}

use std::error::Error;

use model::Root;
use model::example_radio::access_point::radio::Security;
use model::example_radio::{Channel, blink, identities::Band};
use model::ietf_origin::{OriginRef, annotations::Origin};
use yang_runtime::{Data, ErrorTag, Operation, Reader};

const REPLY: &str = r#"<rpc-reply xmlns="urn:ietf:params:xml:ns:netconf:base:1.0" message-id="7"><data>
<access-point xmlns="urn:example:radio" xmlns:or="urn:ietf:params:xml:ns:yang:ietf-origin">
  <controller or:origin="or:learned">192.0.2.1</controller>
  <radio><channel>11</channel><id>0</id><frames>9</frames></radio>
  <radio><id>1</id><channel>99</channel><turbo xmlns="urn:example:vendor"/></radio>
</access-point></data></rpc-reply>"#;

const REFUSAL: &str = r#"<rpc-reply xmlns="urn:ietf:params:xml:ns:netconf:base:1.0" message-id="8">
<rpc-error><error-type>protocol</error-type><error-tag>in-use</error-tag>
<error-severity>error</error-severity><error-message>Locked.</error-message></rpc-error></rpc-reply>"#;

fn edit() -> Result<(), Box<dyn Error>> {
    let mut edit = Root::default();
    let point = &mut edit.access_point;
    point.dns.push("192.0.2.53".parse()?);
    point.annotations.leaf_mut("controller").set::<Operation>(Operation::Remove);
    let radio = point.radio.get_or_insert(0);
    radio.band = Some(Band::Low);
    radio.channel = Some(Channel::try_from(6)?);
    radio.power = Some("20.5".parse()?);
    radio.security = Some(Security::Passphrase("a<b".into()));
    point.radio.get_or_insert(1).annotations.set::<Operation>(Operation::Delete);

    let xml = edit.to_xml()?;
    assert!(xml.contains("<power>20.5</power><passphrase>a&lt;b</passphrase>"), "{xml}");
    assert!(xml.contains(r#"operation="delete"><id>1</id></radio>"#), "{xml}");
    assert_eq!(Root::from_xml(&xml)?, edit);
    assert!(Channel::try_from(14).is_err());

    let channel = Root::path().access_point().radio().entry(0).channel();
    assert_eq!(channel.to_string(), "/example-radio:access-point/radio[id='0']/channel");
    assert_eq!(
        channel.to_restconf_url("/restconf/data"),
        "/restconf/data/example-radio:access-point/radio=0/channel"
    );
    assert_eq!(
        channel.to_subtree_filter()?,
        r#"<access-point xmlns="urn:example:radio"><radio><id>0</id><channel/></radio></access-point>"#
    );

    let request = blink::Input { times: 2, ..Default::default() };
    assert_eq!(request.to_xml()?, r#"<blink xmlns="urn:example:radio"><times>2</times></blink>"#);
    Ok(())
}

fn reply() -> Result<(), Box<dyn Error>> {
    let strict = Root::from_xml(REPLY).unwrap_err();
    assert!(strict.all().any(|fault| fault.tag() == ErrorTag::InvalidValue));

    let read = Reader::new().lenient(true).read::<Root>(REPLY)?;
    let skipped: Vec<_> =
        read.findings.iter().filter(|it| !it.is_repaired()).map(|it| it.error()).collect();
    assert_eq!(skipped.len(), 2);
    assert_eq!(skipped[0].tag(), ErrorTag::InvalidValue);
    assert_eq!(skipped[0].position().map(|position| position.line), Some(5));
    assert_eq!(
        skipped[0].path().map(ToString::to_string).as_deref(),
        Some("/example-radio:access-point/radio[id='1']/channel")
    );

    let point = &read.value.access_point;
    assert_eq!(point.name(), "ap");
    assert_eq!(point.controller, Some("192.0.2.1".parse()?));
    assert_eq!(point.annotations.leaf("controller").get::<Origin>(), Some(OriginRef::Learned));
    let channels: Vec<_> = point.radio.iter().map(|radio| radio.channel.map(u8::from)).collect();
    assert_eq!(channels, [Some(11), None]);
    assert_eq!(point.radio.get(&0).and_then(|radio| radio.frames), Some(9));

    let mut wanted = read.value.clone();
    wanted.access_point.radio.get_or_insert(0).channel = Some(1.try_into()?);
    let diff = read.value.to_tree()?.diff(&wanted.to_tree()?)?;
    assert!(diff.to_edit()?.to_xml()?.contains(">1</channel>"));

    let refusal = Root::from_xml(REFUSAL).unwrap_err();
    assert_eq!(refusal.tag(), ErrorTag::InUse);
    assert!(refusal.message().contains("Locked."));
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    edit()?;
    reply()
}
