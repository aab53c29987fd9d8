//! Both ends of NETCONF and RESTCONF, with a transport of its own: a vector of bytes.

use yang_protocol::netconf::{
    BASE_1_0, BASE_1_1, Decoder, Framing, Hello, NAMESPACE, Request, Stage,
};
use yang_protocol::restconf::{Media, Resource, status_code, write_errors};
use yang_protocol::standard::ietf_netconf::kill_session;
use yang_runtime::{ErrorTag, Format};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

fn carry(decoder: &mut Decoder, framing: Framing, message: &str) -> Result<Vec<u8>> {
    framing.encode(message).chunks(7).for_each(|bytes| decoder.feed(bytes));
    Ok(decoder.next_message()?.ok_or("the message is incomplete")?)
}

fn main() -> Result {
    let compiler = yang_parser::Compiler::new().search_path("yang").module("example-radio");
    let schema = compiler.server_modules().compile()?.into_schema();

    let (mut decoder, sent) =
        (Decoder::new(1 << 16), Hello::new([BASE_1_0, BASE_1_1]).with_session_id(4));
    let hello = Hello::read(&carry(&mut decoder, Framing::EndOfMessage, &sent.write())?, 16)?;
    assert_eq!((hello.session_id(), hello.capabilities().len()), (Some(4), 2));
    let framing = hello.framing()?;
    decoder.set_framing(framing);

    let rpc = |operation| format!(r#"<rpc xmlns="{NAMESPACE}" message-id="7">{operation}</rpc>"#);
    let kill = rpc("<kill-session><session-id>9</session-id></kill-session>");
    let request = Request::read(&carry(&mut decoder, framing, &kill)?, &schema, 16);
    assert!(request.operation?.input.message::<kill_session::Input>()?.is_some());
    assert!(request.envelope.reply("").ends_with(r#"message-id="7"><ok/></rpc-reply>"#));

    let request = Request::read(rpc("").as_bytes(), &schema, 16);
    let error = request.operation.unwrap_err();
    let refusal = request.envelope.refusal(&error, Stage::Reading, framing, &schema);
    assert!(refusal.contains("<error-tag>missing-element</error-tag>"));

    let media = Media::parse("application/yang-data+json; charset=utf-8");
    assert_eq!(media, Some(Media::Data(Format::Json)));
    let point = Resource::parse(&schema, "example-radio:access-point")?;
    let (name, tree) = point.read_child(r#"{"example-radio:name":"attic"}"#, Format::Json)?;
    assert_eq!(name.url("/restconf/data"), "/restconf/data/example-radio:access-point/name");
    assert_eq!(name.write(&tree, Format::Xml)?, r#"<name xmlns="urn:example:radio">attic</name>"#);

    let error = name.read(r#"{"example-radio:name":"NO"}"#, Format::Json).unwrap_err();
    assert_eq!((error.tag(), status_code(&error)), (ErrorTag::InvalidValue, 400));
    assert!(write_errors(&error, &schema, Format::Json).starts_with(r#"{"ietf-restconf:errors":"#));
    Ok(())
}
