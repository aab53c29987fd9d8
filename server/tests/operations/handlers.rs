//! The application's RPCs, actions and notifications.

use std::sync::{Arc, Barrier};
use std::time::Duration;

use yang_runtime::{Call, ErrorTag, Result};
use yang_server::{Limits, Server, User};

use crate::model::example_vault::vault::r#box::shake;
use crate::model::example_vault::{self, Alarm, find, misbehave, wipe};
use crate::rig::{self, Client, VAULT, vault};

/// Its barrier is where a handler blocks its thread.
struct Device(Arc<Barrier>);

impl example_vault::Handler for Device {
    async fn shake(
        &self,
        call: &Call,
        keys: shake::Keys,
        _: shake::Input,
    ) -> Result<shake::Output> {
        let sound = format!("{} rattles {}", call.get::<User>().unwrap().name(), keys.r#box);
        Ok(shake::Output { sound, ..Default::default() })
    }

    async fn find(&self, _: &Call, input: find::Input) -> Result<find::Output> {
        Ok(find::Output {
            key: (input.r#box == "ann").then(|| "brass".into()),
            neighbour: Some(input.r#box + "a"),
            ..Default::default()
        })
    }

    async fn wipe(&self, _: &Call, _: wipe::Input) -> Result<wipe::Output> {
        Ok(Default::default())
    }

    async fn misbehave(&self, _: &Call, input: misbehave::Input) -> Result<misbehave::Output> {
        match input.how {
            misbehave::input::How::Panic => panic!("on request"),
            misbehave::input::How::Hang => std::future::pending().await,
            misbehave::input::How::Block => _ = self.0.wait(),
        }
        Ok(Default::default())
    }
}

pub(crate) fn start(limits: Limits) -> (Server, Client, Arc<Barrier>) {
    let barrier = Arc::new(Barrier::new(2));
    let handlers = example_vault::dispatcher(Device(barrier.clone()));
    let (server, root) = rig::start_with(rig::builder().handlers(handlers).limits(limits));
    (server, root, barrier)
}

pub(crate) fn shake(name: &str) -> String {
    let target = vault(&format!("<box><name>{name}</name><shake/></box>"));
    format!(r#"<action xmlns="urn:ietf:params:xml:ns:yang:1">{target}</action>"#)
}

#[tokio::test]
async fn input_and_output_are_validated_against_operational() {
    let (server, root, _) = start(Limits::new());
    root.edit(
        "running",
        &vault("<box><name>a</name></box><box><name>aa</name></box><box><name>c</name></box>"),
    )
    .await
    .unwrap();
    let blocked = yang_runtime::datastore::Status::Blocked("it is away".into());
    server
        .datastores()
        .report(crate::model::Root::path().vault().r#box().entry("c"), blocked)
        .unwrap();
    let find = |name| format!("<find {VAULT}><box>{name}</box></find>");
    assert_eq!(root.call(&find("a")).await.unwrap(), format!("<neighbour {VAULT}>aa</neighbour>"));
    assert_eq!(root.refusal(&find("c")).await, ErrorTag::DataMissing);
    assert_eq!(root.refusal(&find("aa")).await, ErrorTag::OperationFailed);
    assert_eq!(
        root.call(&shake("a")).await.unwrap(),
        format!("<sound {VAULT}>root rattles a</sound>")
    );
    assert_eq!(root.refusal(&shake("c")).await, ErrorTag::DataMissing);
}

#[tokio::test]
async fn an_operation_without_a_handler_is_not_supported() {
    assert_eq!(
        rig::start().1.refusal(&format!("<wipe {VAULT}/>")).await,
        ErrorTag::OperationNotSupported
    );
}

#[tokio::test]
async fn a_handler_that_panics_hangs_or_blocks_fails_its_request_alone() {
    let (_, root, barrier) = start(Limits::new().with_handler_time(Duration::from_millis(200)));
    for how in ["panic", "hang", "block"] {
        let request = format!("<misbehave {VAULT}><how>{how}</how></misbehave>");
        assert_eq!(root.refusal(&request).await, ErrorTag::OperationFailed);
        root.edit("running", &vault(&format!("<motto>{how}</motto>"))).await.unwrap();
    }
    barrier.wait();
}

#[tokio::test]
async fn only_notifications_are_published() {
    let (server, _) = rig::start();
    let mut events = server.notifications();
    assert!(server.notify(&wipe::Input::default()).await.is_err());
    server.notify(&Alarm { text: Some("fire".into()), ..Default::default() }).await.unwrap();
    let event = events.next().await.unwrap();
    assert_eq!(event.tree.to_json().unwrap(), r#"{"example-vault:alarm":{"text":"fire"}}"#);
}

#[tokio::test]
async fn notifications_are_received_by_their_type() {
    let (server, root) = rig::start();
    root.edit("running", &vault("<box><name>a</name></box>")).await.unwrap();
    let mut events = server.notifications();
    let filled = example_vault::Filled { r#box: Some("a".into()), ..Default::default() };
    let alarm = Alarm { text: Some("fire".into()), ..Default::default() };
    server.notify(&filled).await.unwrap();
    server.notify(&alarm).await.unwrap();
    let (path, received) = events.next_of::<Alarm>().await.unwrap();
    assert_eq!((path.to_string().as_str(), received), ("/example-vault:alarm", alarm));
}

#[tokio::test]
async fn a_transaction_names_the_user_of_the_request() {
    let ((server, root), (sender, authors)) = (rig::start(), std::sync::mpsc::channel());
    let record = rig::apply(move |transaction| {
        sender.send(transaction.author().cloned()).unwrap();
        Ok(())
    });
    server.datastores().subscribe(&crate::model::Root::path().vault(), record).await.unwrap();
    root.edit("running", &vault("<motto>mine</motto>")).await.unwrap();
    let author = authors.try_recv().unwrap().unwrap();
    assert_eq!((author.session(), author.user()), (root.session.id(), Some("root")));
}

#[tokio::test]
async fn operations_take_and_give_generated_types() {
    let (server, root, _) = start(Limits::new());
    root.edit("running", &vault("<box><name>a</name></box><box><name>aa</name></box>"))
        .await
        .unwrap();
    let session = server.session(User::new("root"));
    let find = |name: &str| find::Input { r#box: name.into(), ..Default::default() };
    assert_eq!(session.invoke(&find("a")).await.unwrap().neighbour.as_deref(), Some("aa"));
    assert_eq!(session.invoke(&find("c")).await.unwrap_err().tag(), ErrorTag::DataMissing);
    assert_eq!(session.invoke(&wipe::Input::default()).await.unwrap(), wipe::Output::default());
    let denied = server.session(User::new("guest")).invoke(&wipe::Input::default()).await;
    assert_eq!(denied.unwrap_err().tag(), ErrorTag::AccessDenied);

    let (action, input) =
        (crate::model::Root::path().vault().r#box().entry("a").shake(), shake::Input::default());
    assert_eq!(session.invoke_at(&action, &input).await.unwrap().sound, "root rattles a");
    assert!(session.invoke(&input).await.unwrap_err().message().contains("no entry of `box`"));
}
