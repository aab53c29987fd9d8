//! NETCONF over TLS, and RESTCONF servers other than ours.

use std::sync::{Arc, Mutex};

use rcgen::{BasicConstraints, CertificateParams, IsCa, KeyPair};
use tempfile::NamedTempFile;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpListener;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::{ServerConfig, crypto};
use yang_client::{Client, ClientBuilder, Datastore, ErrorKind};
use yang_protocol::netconf::{BASE_1_1, Hello};

use crate::model::Root;
use crate::model::plant::{Alarm, Plant, echo};
use crate::script::Script;

/// A server's side of TLS, and the file of its self-signed certificate.
fn identity(host: &str, change: fn(&mut CertificateParams)) -> (TlsAcceptor, NamedTempFile) {
    let (mut parameters, key) =
        (CertificateParams::new([host.into()]).unwrap(), KeyPair::generate().unwrap());
    change(&mut parameters);
    let (certificate, file) =
        (parameters.self_signed(&key).unwrap(), NamedTempFile::new().unwrap());
    std::fs::write(&file, certificate.pem()).unwrap();
    #[allow(deprecated)]
    let config = ServerConfig::builder_with_provider(Arc::new(crypto::ring::default_provider()));
    let config = config.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
    let config = config
        .with_single_cert(vec![certificate.der().clone()], key.serialize_der().try_into().unwrap());
    (Arc::new(config.unwrap()).into(), file)
}

#[tokio::test]
async fn netconf_over_tls_checks_the_name_and_the_dates() {
    fn authority(all: &mut CertificateParams) {
        all.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    }
    fn expired(all: &mut CertificateParams) {
        authority(all);
        all.not_after = rcgen::date_time_ymd(2001, 1, 1);
    }
    let (_, stranger) = identity("device.test", authority);
    let cases = [
        (identity("device.test", |_| {}), None, true),
        (identity("device.test", authority), None, true),
        (identity("device.test", authority), Some(stranger.path()), false),
        (identity("other.test", |_| {}), None, false),
        (identity("other.test", authority), None, false),
        (identity("device.test", expired), None, false),
    ];
    for (case, ((acceptor, file), trusted, is_good)) in cases.into_iter().enumerate() {
        let (near, far) = tokio::io::duplex(1 << 16);
        tokio::spawn(async move {
            Script::greet(acceptor.accept(far).await.ok()?, "", Hello::new([BASE_1_1]))
                .await
                .receive()
                .await
        });
        let builder = Client::builder().ca_file(trusted.unwrap_or(file.path()));
        let outcome = builder.connect_over("netconf+tls://device.test", near).await;
        let expected = if is_good { Ok(Some(9)) } else { Err(ErrorKind::Untrusted) };
        assert_eq!(
            outcome.map(|client| client.session_id()).map_err(|error| error.kind()),
            expected,
            "{case}"
        );
    }
}

/// A server of RFC 8040 alone, with XML alone, that closes each connection after one answer.
struct Site {
    builder: ClientBuilder,
    url: String,
    /// Each request with its head and body.
    heard: Arc<Mutex<Vec<String>>>,
    _certificate: NamedTempFile,
}

/// `answer` gets the method and the target, and gives all that follows `HTTP/1.1`.
async fn site(answer: impl Fn(&str) -> String + Send + 'static) -> Site {
    let (acceptor, certificate) = identity("127.0.0.1", |_| {});
    let (listener, heard) =
        (TcpListener::bind("127.0.0.1:0").await.unwrap(), Arc::<Mutex<Vec<_>>>::default());
    let (url, log) = (format!("https://ann@{}", listener.local_addr().unwrap()), heard.clone());
    tokio::spawn(async move {
        while let Ok((socket, _)) = listener.accept().await {
            let (mut stream, mut request) =
                (BufReader::new(acceptor.accept(socket).await.unwrap()), String::new());
            while stream.read_line(&mut request).await.unwrap() > 2 {}
            let length = request
                .lines()
                .find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
            (&mut stream).take(length.unwrap_or(0)).read_to_string(&mut request).await.unwrap();
            let response = match request.split(" HTTP/").next().unwrap() {
                "GET /.well-known/host-meta" => {
                    ok("<XRD><Link rel='restconf' href='/top/rc'/></XRD>")
                }
                "GET /top/rc/yang-library-version" => {
                    ok("<yang-library-version>2016-06-21</yang-library-version>")
                }
                line if line.ends_with("capabilities") => "404 No\r\n\r\n".into(),
                line => answer(line),
            };
            log.lock().unwrap().push(request);
            let response = response.replacen("\r\n", "\r\nconnection: close\r\n", 1);
            _ = stream.write_all(format!("HTTP/1.1 {response}").as_bytes()).await;
            _ = stream.shutdown().await;
        }
    });
    let builder =
        Client::builder().ca_file(certificate.path()).password("secret").max_message_size(4000);
    Site { builder, url, heard, _certificate: certificate }
}

fn ok(body: &str) -> String {
    format!("200 OK\r\n\r\n{body}")
}

#[tokio::test]
async fn a_server_without_json_nmda_or_yang_patch_is_used_as_it_is() {
    let site = site(|line| match line {
        "GET /top/rc/data/plant:plant?content=config" => {
            ok("<plant xmlns='urn:example:plant'><port><name>a</name></port><port><name>b</name></port></plant>")
        }
        "POST /top/rc/operations/plant:echo" => ok("<output xmlns='urn:example:plant'><text>back</text></output>"),
        "PATCH /top/rc/data" => "204 Done\r\n\r\n".into(),
        _ => "500 Oops\r\n\r\n<html>".into(),
    })
    .await;
    let (client, path) = (site.builder.connect(&site.url).await.unwrap(), Root::path().plant());
    let last = || site.heard.lock().unwrap().last().unwrap().clone();
    assert_eq!(client.get(Datastore::Running, &path.port()).await.unwrap().value.unwrap().len(), 2);
    assert!(last().contains("authorization: Basic YW5uOnNlY3JldA=="));
    let input = echo::Input { text: Some("forth".into()), ..Default::default() };
    assert_eq!(client.invoke(&input).await.unwrap().value.text.unwrap(), "back");
    assert!(
        last().contains("\r\n<input xmlns=\"urn:example:plant\"><text") && last().contains("forth")
    );

    let (old, mut new) = (Plant::default(), Plant { name: Some("x".into()), ..Default::default() });
    new.port.get_or_insert("c");
    client.apply(&path.diff(&old, &new).unwrap()).await.unwrap();
    assert!(
        last().ends_with("<name>x</name><port><name>c</name></port></plant></data>"),
        "{}",
        last()
    );
    let error = client.apply(&path.diff(&new, &old).unwrap()).await.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unsupported);
    assert!(client.delete(&path.name()).await.unwrap_err().to_string().contains("HTTP 500"));
}

#[tokio::test]
async fn redirects_stay_on_the_host_and_bodies_have_a_limit() {
    let elsewhere = site(|_| ok("")).await;
    let away = format!("302 Found\r\nlocation: {}/x\r\n\r\n", elsewhere.url.replace("ann@", ""));
    let site = site(move |line| match line.rsplit('/').next().unwrap() {
        "name" => "307 Moved\r\nlocation: /moved\r\n\r\n".into(),
        "moved" => ok("<name xmlns='urn:example:plant'>here</name>"),
        "address" => away.clone(),
        _ => ok(&" ".repeat(5000)),
    })
    .await;
    let (client, path) = (site.builder.connect(&site.url).await.unwrap(), Root::path().plant());
    assert_eq!(
        client.get(Datastore::Operational, &path.name()).await.unwrap().value.unwrap(),
        "here"
    );
    let errors = [
        (client.get(Datastore::Operational, &path.address()).await.unwrap_err(), "is not on"),
        (client.get(Datastore::Operational, &path).await.unwrap_err(), "4000 bytes"),
        (client.delete(&path.name()).await.unwrap_err(), "not repeated"),
    ];
    for (error, words) in errors {
        assert!(
            error.kind() == ErrorKind::Protocol && error.to_string().contains(words),
            "{error:?}"
        );
    }
    assert!(elsewhere.heard.lock().unwrap().is_empty());
}

#[tokio::test]
async fn notifications_come_as_server_sent_events() {
    let site = site(|line| match line {
        "GET /events" => ok(
            ": hi\n\ndata: {\"ietf-restconf:notification\": {\"eventTime\": \"2026-01-02T03:04:05Z\",\n\
             data: \"plant:alarm\": {\"text\": \"hot\"}}}\n\n",
        ),
        _ => ok(
            "<streams xmlns='urn:ietf:params:xml:ns:yang:ietf-restconf-monitoring'><stream><name>NETCONF</name>\
             <access><encoding>json</encoding><location>/events</location></access></stream></streams>",
        ),
    })
    .await;
    let client = site.builder.connect(&site.url).await.unwrap();
    assert_eq!(
        client.notifications::<Alarm>("other").await.unwrap_err().kind(),
        ErrorKind::Unsupported
    );
    let mut alarms = client.notifications::<Alarm>("NETCONF").await.unwrap();
    let event = alarms.next().await.unwrap().unwrap();
    assert_eq!((&*event.time, event.value.text.as_deref()), ("2026-01-02T03:04:05Z", Some("hot")));
    assert_eq!(alarms.next().await.unwrap().unwrap_err().kind(), ErrorKind::Connection);
}

#[tokio::test]
async fn a_device_that_lists_no_streams_is_asked_for_a_subscription() {
    let site = site(|line| match line {
        "POST /top/rc/operations/ietf-subscribed-notifications:establish-subscription" => {
            ok("<output><id>7</id><uri>/events</uri></output>")
        }
        "GET /events" => ok(&[
            "<alarm xmlns='urn:example:plant'><text>hot</text></alarm>",
            "<subscription-suspended xmlns='urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications'>\
             <id>7</id></subscription-suspended>",
        ]
        .map(|content| {
            format!(
                "data: <notification xmlns='urn:ietf:params:xml:ns:netconf:notification:1.0'>\
                 <eventTime>2026-01-02T03:04:05Z</eventTime>{content}</notification>\n\n"
            )
        })
        .concat()),
        _ => "404 No\r\n\r\n".into(),
    })
    .await;
    let client = site.builder.connect(&site.url).await.unwrap();
    let mut alarms = client.notifications::<Alarm>("NETCONF").await.unwrap();
    assert_eq!(alarms.next().await.unwrap().unwrap().value.text.unwrap(), "hot");
    assert_eq!(alarms.next().await.unwrap().unwrap_err().kind(), ErrorKind::Interrupted);
}
