//! RPCs, actions and notifications.

use pollster::block_on;
use yang_runtime::{Call, Data, Dispatcher, Error, ErrorTag, Result, Tree};
use yang_tests::operations::Root;
use yang_tests::operations::farm::farm::RackKey;
use yang_tests::operations::farm::farm::rack::server::{Overheated, reset};
use yang_tests::operations::farm::{self, Started, halt, ping};

struct Device;
struct User(&'static str);

impl farm::Handler for Device {
    async fn ping(&self, _: &Call, input: ping::Input) -> Result<ping::Output> {
        match input.size {
            ping::input::Size::Small => {
                Ok(ping::Output { sent: Some(2), time: vec![7, 7], ..Default::default() })
            }
            ping::input::Size::Bytes(_) => {
                Err(Error::new(ErrorTag::ResourceDenied, format!("{} is busy", input.host)))
            }
        }
    }

    async fn halt(&self, _: &Call, _: halt::Input) -> Result<halt::Output> {
        Ok(halt::Output::default())
    }

    async fn reset(
        &self,
        call: &Call,
        keys: reset::Keys,
        input: reset::Input,
    ) -> Result<reset::Output> {
        let user = call.get::<User>().map_or("nobody", |user| user.0);
        let message = format!(
            "{user} {}{} {} {}",
            keys.rack.row,
            keys.rack.number,
            keys.server,
            input.delay()
        );
        Ok(reset::Output { message, ..Default::default() })
    }
}

fn dispatcher() -> Dispatcher {
    struct Nothing;
    impl yang_tests::bundled::ietf_netconf::Handler for Nothing {}
    farm::dispatcher(Device).merge(yang_tests::bundled::ietf_netconf::dispatcher(Nothing))
}

fn call(xml: &str) -> Result<String> {
    let request = format!(
        r#"<rpc xmlns="urn:ietf:params:xml:ns:netconf:base:1.0" message-id="1">{xml}</rpc>"#
    );
    block_on(dispatcher().dispatch_xml(Call::new().with(User("root")), request))
}

#[test]
fn rpcs_reach_their_handlers() {
    let reply = call(r#"<ping xmlns="urn:test:farm"><host>h</host><small/></ping>"#).unwrap();
    assert_eq!(
        ping::Output::from_xml(format!("<rpc-reply>{reply}</rpc-reply>")).unwrap().time,
        [7, 7]
    );
    assert_eq!(call(r#"<halt xmlns="urn:test:farm"/>"#).unwrap(), "<ok/>");
    let json = block_on(
        dispatcher().dispatch_json(Call::new(), r#"{"farm:ping":{"host":"h","small":[null]}}"#),
    );
    assert_eq!(json.unwrap(), r#"{"farm:output":{"sent":2,"time":[7,7]}}"#);
}

#[test]
fn failures_are_errors() {
    for (request, tag) in [
        (
            r#"<ping xmlns="urn:test:farm"><host>h</host><bytes>9</bytes></ping>"#,
            ErrorTag::ResourceDenied,
        ),
        (r#"<ping xmlns="urn:test:farm"><host>h</host></ping>"#, ErrorTag::MissingElement),
        (r#"<ping xmlns="urn:test:farm"><bytes>x</bytes></ping>"#, ErrorTag::InvalidValue),
        (r#"<upgrade xmlns="urn:test:farm"/>"#, ErrorTag::OperationNotSupported),
        ("<close-session/>", ErrorTag::OperationNotSupported),
        ("<unheard-of/>", ErrorTag::UnknownElement),
        ("", ErrorTag::MissingElement),
    ] {
        assert_eq!(call(request).unwrap_err().tag(), tag, "{request}");
    }
}

#[test]
fn an_action_gets_the_keys_above_it() {
    let server = Root::path()
        .farm()
        .rack()
        .entry(RackKey { row: "b".into(), number: 4 })
        .server()
        .entry("web");
    let request = server
        .reset()
        .to_tree(&reset::Input { delay: Some(9), ..Default::default() })
        .unwrap()
        .to_xml()
        .unwrap();
    assert!(
        request.starts_with(r#"<action xmlns="urn:ietf:params:xml:ns:yang:1"><farm "#),
        "{request}"
    );
    assert_eq!(
        call(&request).unwrap(),
        r#"<message xmlns="urn:test:farm">root b4 web 9</message>"#
    );
}

#[test]
fn input_and_output_in_every_wrapping() {
    let input =
        ping::Input { host: "h".into(), size: ping::input::Size::Bytes(9), ..Default::default() };
    assert_eq!(
        input.to_xml().unwrap(),
        r#"<ping xmlns="urn:test:farm"><host>h</host><bytes>9</bytes></ping>"#
    );
    assert_eq!(input.to_json().unwrap(), r#"{"farm:input":{"host":"h","bytes":9}}"#);
    assert_eq!(
        ping::Input::from_xml(input.to_xml().unwrap().replace("ping", "input")).unwrap(),
        input
    );
    assert_eq!(
        ping::Input::from_json(input.to_json().unwrap().replace("input", "ping")).unwrap(),
        input
    );
    assert_eq!(
        ping::Output::from_xml("<rpc-reply><ok/></rpc-reply>").unwrap(),
        ping::Output::default()
    );
    assert_eq!(
        reset::Output::from_xml("<rpc-reply><ok/></rpc-reply>").unwrap_err().tag(),
        ErrorTag::MissingElement
    );
    assert_eq!(
        ping::Output::from_xml(r#"<output xmlns="urn:test:farm"><sent>1</sent></output>"#)
            .unwrap()
            .sent,
        Some(1)
    );
}

#[test]
fn notifications() {
    let wrapped = |xml: &str| {
        format!(
            r#"<notification xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0"><eventTime>2026-01-01T00:00:00Z</eventTime>{xml}</notification>"#
        )
    };
    let started = Started { version: Some("1".into()), ..Default::default() };
    assert_eq!(Started::from_xml(wrapped(&started.to_xml().unwrap())).unwrap(), started);
    let json = r#"{"ietf-restconf:notification":{"eventTime":"2026-01-01T00:00:00Z","farm:started":{"version":"1"}}}"#;
    assert_eq!(Started::from_json(json).unwrap(), started);

    let path = Root::path()
        .farm()
        .rack()
        .entry(RackKey { row: "b".into(), number: 4 })
        .server()
        .entry("web")
        .overheated();
    let overheated = Overheated { degrees: 90, ..Default::default() };
    let tree = Tree::from_xml(
        Root::schema(),
        wrapped(&path.to_tree(&overheated).unwrap().to_xml().unwrap()),
    )
    .unwrap();
    assert_eq!(tree.message().unwrap(), Some((path.as_ref().clone(), overheated)));
    assert_eq!(tree.message::<Started>().unwrap(), None);
}

#[test]
fn the_bundled_operations_carry_other_models_data() {
    use yang_tests::bundled::ietf_netconf_nmda::edit_data::{Input, input::EditContent};
    let xml = r#"<edit-data xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-nmda" xmlns:ds="urn:ietf:params:xml:ns:yang:ietf-datastores" xmlns:f="urn:test:farm">
        <datastore>ds:running</datastore>
        <config><f:farm><f:rack><f:row>a</f:row><f:number>1</f:number></f:rack></f:farm></config>
    </edit-data>"#;
    let input = Input::from_xml(xml).unwrap();
    assert_eq!(input.datastore.to_string(), "ietf-datastores:running");
    let EditContent::Config(config) = input.edit_content else { panic!("{input:?}") };
    assert_eq!(Root::from_xml(&*config.text()).unwrap().farm.rack.len(), 1);
}
