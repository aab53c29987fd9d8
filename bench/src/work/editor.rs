//! An editor that misspells a type in each OpenConfig module, and mends it again.

use std::io::{BufRead, Write};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::netconf::{Process, release_binary};
use crate::inputs::{name_and_revision, shared};
use crate::measure::{median, timed};

struct Editor<R> {
    server: Process,
    output: R,
    version: u64,
}

impl<R: BufRead> Editor<R> {
    fn send(&mut self, mut message: Value) -> Result<()> {
        message["jsonrpc"] = "2.0".into();
        let text = message.to_string();
        let framed = format!("Content-Length: {}\r\n\r\n{text}", text.len());
        Ok(self.server.input()?.write_all(framed.as_bytes())?)
    }

    fn receive(&mut self) -> Result<Value> {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            ensure!(self.output.read_line(&mut header)? > 0, "the server has ended");
        }
        let length = header.strip_prefix("Content-Length:").context("there is no length")?;
        let mut body = vec![0; length.trim().parse()?];
        self.output.read_exact(&mut body)?;
        Ok(serde_json::from_slice(&body)?)
    }

    /// Sends the whole text, and returns how many unknown types are reported for it.
    fn write(&mut self, method: &str, uri: &str, text: &str) -> Result<usize> {
        self.version += 1;
        let mut params = json!({"textDocument": {"uri": uri, "version": self.version}});
        match method {
            "didOpen" => params["textDocument"]["text"] = text.into(),
            _ => params["contentChanges"] = json!([{"text": text}]),
        }
        self.send(json!({"method": format!("textDocument/{method}"), "params": params}))?;
        loop {
            let message = self.receive()?;
            if message["params"]["version"] == self.version {
                let all = message["params"]["diagnostics"].as_array().context("no diagnostics")?;
                return Ok(all.iter().filter(|found| found["code"] == "unknown-type").count());
            }
        }
    }

    fn seconds_per_edit(&mut self, file: &Path, rounds: usize) -> Result<f64> {
        let (uri, right) = (format!("file://{}", file.display()), std::fs::read_to_string(file)?);
        let end = right.rfind('}').context("the module has no end")?;
        let wrong = format!("{}typedef edited {{ type strnig; }}\n}}\n", &right[..end]);
        self.write("didOpen", &uri, &right)?;
        let mut times = Vec::new();
        for _ in 0..rounds {
            for (text, expected) in [(&wrong, 1), (&right, 0)] {
                let (seconds, found) = timed(|| self.write("didChange", &uri, text))?;
                ensure!(found == expected, "{uri} has {found} unknown types, not {expected}");
                times.push(seconds);
            }
        }
        let params = json!({"textDocument": {"uri": uri}});
        self.send(json!({"method": "textDocument/didClose", "params": params}))?;
        Ok(median(times))
    }
}

/// The name of each module and submodule, with the median time from an edit to its diagnostics.
pub fn edit_each(rounds: usize) -> Result<Vec<(String, f64)>> {
    let (server, output) = Process::start(Command::new(release_binary()?).arg("lsp"))?;
    let mut editor = Editor { server, output, version: 0 };
    editor.send(json!({"id": 1, "method": "initialize", "params": {"capabilities": {}}}))?;
    editor.receive()?;
    editor.send(json!({"method": "initialized", "params": {}}))?;
    let mut times = Vec::new();
    for entry in std::fs::read_dir(shared("corpus/openconfig").canonicalize()?)? {
        let file = entry?.path();
        let (name, _) = name_and_revision(&file);
        if name.starts_with("openconfig-") {
            times.push((name.to_owned(), editor.seconds_per_edit(&file, rounds)?));
        }
    }
    ensure!(!times.is_empty(), "there are no OpenConfig modules");
    Ok(times)
}
