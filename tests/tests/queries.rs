//! Filters, depth and defaults, and XPath itself.

use yang_runtime::{AnyData, ErrorTag, Filter, Query, Tree, WithDefaults};
use yang_tests::network::Root;

const DATA: &str = r#"{"net:net":{"mode":"a","order":["b","a"],
    "port":[{"id":1,"kind":"net:radio","slot":2,"label":["a","b"],"up":true},{"id":2,"enabled":false,"place":{"shelf":3}}],
    "route":[{"table":"a","number":1,"port":2,"via":{"next":1}}]}}"#;

fn ask(query: Query) -> String {
    let json =
        Tree::from_json(Root::schema(), DATA).unwrap().query(&query).unwrap().to_json().unwrap();
    json.replace('"', "")
        .strip_prefix("{net:net:")
        .and_then(|json| json.strip_suffix('}'))
        .unwrap_or("")
        .into()
}

fn subtree(xml: &str) -> Query {
    Query::new().filter(Filter::subtree(
        AnyData::from_xml(&format!("<net xmlns='urn:test:net'>{xml}</net>")).unwrap(),
    ))
}

#[test]
fn subtree_filters() {
    for (filter, result) in [
        ("<mode/><order/>", "{mode:a,order:[b,a]}"),
        ("<port><id> 2 </id></port>", "{port:[{id:2,enabled:false,place:{shelf:3}}]}"),
        ("<port><id/></port>", "{port:[{id:1},{id:2}]}"),
        (
            "<port><kind xmlns:x='urn:test:net'>x:radio</kind><slot/></port>",
            "{port:[{id:1,kind:net:radio,slot:2}]}",
        ),
        (
            "<port><label>b</label><up/></port><port><id>2</id><place/></port>",
            "{port:[{id:1,label:[b],up:true},{id:2,place:{shelf:3}}]}",
        ),
        ("<mode xmlns=''/><order xmlns='urn:other'/>", "{mode:a}"),
        ("<mode>b</mode><order/>", ""),
        ("<port><id>9</id></port><port a='b'/><nothing/>", ""),
    ] {
        assert_eq!(ask(subtree(filter)), result, "{filter}");
    }
    assert_eq!(ask(Query::new().filter(Filter::subtree(AnyData::default()))), "");
}

#[test]
fn depth_and_config() {
    assert_eq!(ask(Query::new().max_depth(1)), "{}");
    assert_eq!(
        ask(Query::new().max_depth(2)),
        "{mode:a,order:[b,a],port:[{id:1},{id:2}],route:[{table:a,number:1}]}"
    );
    assert_eq!(ask(subtree("<route/>").max_depth(2)), "{route:[{table:a,number:1,port:2,via:{}}]}");
    assert_eq!(ask(Query::new().config(false)), "{port:[{id:1,up:true}]}");
    assert_eq!(
        ask(subtree("<port><id>1</id></port>").config(true)),
        "{port:[{id:1,kind:net:radio,slot:2,label:[a,b]}]}"
    );
    assert_eq!(
        ask(Query::new().filter(Filter::path(Root::path().net().port().each().slot()))),
        "{port:[{id:1,slot:2}]}"
    );
}

#[test]
fn defaults() {
    let asked = || subtree("<mode/><retries/><backoff/><port><id>1</id><speed/><gain/></port>");
    assert_eq!(ask(asked()), "{mode:a,port:[{id:1}]}");
    assert_eq!(ask(asked().with_defaults(WithDefaults::Trim)), "{port:[{id:1}]}");
    // `speed` has a false condition, and `backoff` is in the case that is not selected.
    assert_eq!(
        ask(asked().with_defaults(WithDefaults::ReportAll)),
        "{mode:a,port:[{id:1,gain:1}],retries:1}"
    );
    assert_eq!(
        ask(subtree("<mode/><retries/>").with_defaults(WithDefaults::ReportAllTagged)),
        "{mode:a,retries:1,@retries:{ietf-netconf-with-defaults:default:true}}"
    );
}

#[test]
fn xpath_filters() {
    let xpath =
        |text: &str| ask(Query::new().filter(Filter::xpath(text).namespace("x", "urn:test:net")));
    assert_eq!(
        xpath("/x:net/x:port[x:slot > 1]/x:label | /net:net/mode/text()"),
        "{mode:a,port:[{id:1,label:[a,b]}]}"
    );
    assert_eq!(xpath("//next"), "{route:[{table:a,number:1,via:{next:1}}]}");
    let tree = Tree::from_json(Root::schema(), DATA).unwrap();
    let refusal = |query: Query| tree.query(&query).unwrap_err().tag();
    assert_eq!(refusal(Query::new().filter(Filter::xpath("count(/*)"))), ErrorTag::InvalidValue);
    assert_eq!(refusal(Query::new().filter(Filter::xpath("/q:net"))), ErrorTag::InvalidValue);
    assert_eq!(
        refusal(
            Query::new().filter(Filter::xpath("//*[//*[//*[//*[//*[//*]]]]]")).max_work(10_000)
        ),
        ErrorTag::ResourceDenied
    );
}

#[test]
fn xpath_expressions() {
    for expression in [
        "port[id = 2]/enabled = 'false' and port[id = '02'] = false() and port[id = current()/net/route/port]/place",
        "route[number = 1 and table = 'a'] and not(route[table = 'a'][number = 2]) and count(port[id = ../port/id]) = 2",
        "port[2]/preceding-sibling::*[1]/id = 1 and port[1]/following::*[1]/id = 2 and (port/label)[last()] = 'b'",
        "name(route/via/ancestor::*[1]) = 'net:route' and namespace-uri() = 'urn:test:net' and local-name(/) = ''",
        "count(port/.. | .) = 1 and count(port[1]/descendant::text()) = 6 and string(port[2]) = '2false3'",
        "deref(route/port)/../enabled = 'false' and enum-value(order) = 1 and re-match(mode, '[a-c]')",
        "derived-from(port/kind, 'n:kind') and not(derived-from(port/kind, 'net:radio')) and port/kind = 'n:radio'",
        "sum(port/id) = 3 and 7 mod -4 = 3 and round(-2.5) = -2 and 1 div round(-0.2) < 0 and string(1 div 0) = 'Infinity'",
        "substring('12345', 1.5, 2.6) = '234' and substring('12345', -1 div 0, 1 div 0) = '' and number('1e3') != number('1e3')",
        "translate('abc', 'aba', 'X') = 'Xc' and normalize-space(' a  b ') = 'a b' and substring-after('a/b/c', '/') = 'b/c'",
    ] {
        let selects = |test: String| {
            ask(Query::new().filter(Filter::xpath(format!("/net[{test}]/mode")))) == "{mode:a}"
        };
        assert!(
            selects(expression.into()) && !selects(format!("not({expression})")),
            "{expression}"
        );
    }
}
