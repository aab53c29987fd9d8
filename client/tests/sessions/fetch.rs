//! A device's modules, and the schema that they make.

use std::fs;

use yang_client::{Client, ErrorKind, Fetched, Result};

use crate::rig::Rig;
use crate::script::{Script, rpc_error};

#[tokio::test]
async fn the_fetched_schema_is_the_servers() {
    let rig = Rig::start().await;
    let nodes = |schema: &yang_runtime::Schema| {
        // The server has no `<startup>`, so its library lacks that feature.
        let all = schema.nodes().map(|node| node.to_string());
        all.filter(|path| !path.ends_with("/startup")).collect::<std::collections::BTreeSet<_>>()
    };
    for (client, folder) in rig.both().await.iter().zip(["ssh", "https"]) {
        let fetched =
            client.fetch(rig.path(folder), |done, all| assert!(done <= all)).await.unwrap();
        assert!(fetched.missing().is_empty(), "{:?}", fetched.missing());
        assert_eq!(fetched.library().content_id(), Some(rig.server.content_id()));
        assert_eq!(nodes(&fetched.schema().unwrap()), nodes(rig.server.schema()));
    }
}

/// Fetches from a device that has only a hello, and says which modules it was asked for.
async fn fetch(cache: &std::path::Path, announced: &[&str]) -> (Result<Fetched>, Vec<String>) {
    let uris: Vec<_> = announced.iter().map(|name| format!("urn:x?module={name}")).collect();
    let (client, mut device) =
        Script::start(Client::builder(), &uris.iter().map(|uri| &**uri).collect::<Vec<_>>()).await;
    let mut asked = Vec::new();
    let script = async {
        loop {
            let request = device.expect("<get-schema").await;
            let name = request.1.split(['<', '>']).nth(4).unwrap().to_owned();
            let body = match name.as_str() {
                "a" => "import types { prefix t; } leaf a { type t:word; must '1 &lt; 2'; }",
                "b" => "import lost { prefix l; } leaf b { type string; }",
                "sly" => "import '../../out' { prefix o; }",
                _ => "typedef word { type string; }",
            };
            let text = format!(
                "<data>module {name} {{ namespace 'urn:{name}'; prefix x; {body} }}</data>"
            );
            device
                .reply(
                    &request,
                    &if name == "lost" { rpc_error("invalid-value", "error") } else { text },
                )
                .await;
            asked.push(name);
        }
    };
    let fetched = tokio::select! {
        fetched = client.fetch_cached(cache, |_, _| {}) => fetched,
        () = script => unreachable!(),
    };
    (fetched, asked)
}

#[tokio::test(start_paused = true)]
async fn a_missing_module_is_named_and_the_rest_is_used_and_cached() {
    let cache = tempfile::tempdir().unwrap();
    for expected in [&["a", "b", "lost", "types"][..], &["lost"]] {
        let (fetched, asked) = fetch(cache.path(), &["a", "b", "lost"]).await;
        let fetched = fetched.unwrap();
        assert_eq!(asked, expected);
        let [(module, reason)] = fetched.missing() else { panic!("{fetched:?}") };
        assert_eq!((module.name(), reason.kind()), ("lost", ErrorKind::Refused));
        let schema = fetched.schema().unwrap();
        assert!(schema.find("/a:a").is_some() && schema.module("b").is_none());
    }
}

#[tokio::test(start_paused = true)]
async fn a_name_does_not_choose_where_a_file_goes() {
    let top = tempfile::tempdir().unwrap();
    let cache = top.path().join("cache");
    for name in ["../../out", "a&revision=/../../../out"] {
        assert_eq!(fetch(&cache, &[name]).await.0.unwrap_err().kind(), ErrorKind::Protocol);
    }
    let (fetched, asked) = fetch(&cache, &["sly"]).await;
    assert_eq!((fetched.unwrap().missing().len(), asked.len()), (1, 1));
    assert_eq!(fs::read_dir(top.path()).unwrap().count(), 1);
}
