//! Limits, slow clients and stopping.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use yang_server::Limits;

use crate::Device;
use crate::client::{JSON, Reply, XML};

const GET: &str = "GET /restconf/data/rack:rack/label HTTP/1.1\r\nHost: localhost\r\n\r\n";
const PUT: &str = "PUT /restconf/data/rack:rack/label HTTP/1.1\r\nHost: localhost\r\n";

#[test]
fn a_body_may_be_only_so_big_and_deep() {
    let Device { admin, .. } =
        &Device::with(Limits::default().with_message_size(200).with_nesting(4));
    let (put, big) = ("PUT data/rack:rack/label", format!(r#"{{"rack:label":"{:200}"}}"#, ""));
    admin.json(put, &big).is(413).has("too-big");
    let chunks = format!("{:x}\r\n{big}\r\n0\r\n\r\n", big.len());
    let head = format!("{PUT}{JSON}\r\nConnection: close\r\nTransfer-Encoding: chunked\r\n\r\n");
    Reply::read(admin.open(&(head + &chunks))).is(413);
    admin.json(put, r#"{"a":[[[[]]]]}"#).is(413).has("deeper than 4");
    admin.send(put, &[XML], "<a><a><a><a><a/></a></a></a></a>").is(413);
    admin.json(put, r#"{"rack:label":"\"[[[[[["}"#).is(204);
    admin.send("GET data", &[&format!("X: {}", "x".repeat(200_000))], "").is(431);
}

#[test]
fn a_connection_past_the_limit_is_told_so() {
    let Device { admin, .. } = &Device::with(Limits::default().with_connections(1));
    let mut first = admin.open(GET);
    first.read_exact(&mut [0]).unwrap();
    admin.get("data").is(503).has("limit of 1 connections");
    drop(first);
    assert!((0..1000).any(|_| admin.get("/restconf").status == 200));
}

#[test]
fn a_client_that_stalls_is_dropped() {
    let Device { admin, .. } =
        &Device::with(Limits::default().with_login_time(Duration::from_secs(2)));
    let mut silent = TcpStream::connect(admin.address).unwrap();
    silent.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    let unfinished = admin.open(&format!("{PUT}{JSON}\r\nContent-Length: 9\r\n\r\n{{"));
    assert_eq!(silent.read(&mut [0]).unwrap(), 0);
    Reply::read(unfinished).is(408);
}

#[test]
fn a_client_that_stops_reading_holds_up_no_one_and_loses_its_place() {
    let limits = Limits::default().with_login_time(Duration::from_secs(2)).with_connections(3);
    let Device { admin, .. } = &Device::with(limits);
    let label = format!(r#"{{"rack:label":"{}"}}"#, "x".repeat(500_000));
    admin.json("PUT data/rack:rack/label", &label).is(204);
    let mut deaf = admin.open(&GET.repeat(200));
    admin.json("PUT data/rack:rack/port=eth0/mtu", r#"{"rack:mtu":600}"#).is(204);
    let is_dropped = |_| {
        std::thread::sleep(Duration::from_millis(100));
        deaf.write_all(b"\r\n").and_then(|()| deaf.flush()).is_err()
    };
    assert!((0..600).any(is_dropped));
}

#[test]
fn a_stop_lets_a_request_finish() {
    let Device { admin, stop, running, runtime, .. } = Device::new();
    let body = r#"{"rack:label":"two"}"#;
    let head =
        format!("{PUT}{JSON}\r\nExpect: 100-continue\r\nContent-Length: {}\r\n\r\n", body.len());
    let (mut stream, mut go_on) = (admin.open(&head), [0; 25]);
    stream.read_exact(&mut go_on).unwrap();
    assert_eq!(&go_on, b"HTTP/1.1 100 Continue\r\n\r\n");
    stop.send(()).unwrap();
    stream.write_all(body.as_bytes()).unwrap();
    Reply::read(stream).is(204);
    runtime.block_on(running).unwrap();
}
