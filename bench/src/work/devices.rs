//! Many simulated devices in one process.

use std::io::BufRead;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::netconf::{Process, serve_command};
use crate::inputs::{Router, output_of};
use crate::measure::{peak_memory_of, timed};

pub const DEVICES: usize = 1000;
pub const INTERFACES: usize = 100;

pub struct Fleet {
    /// From the start of the process to its line of JSON.
    pub seconds: f64,
    pub memory_when_ready: f64,
    /// Once each device has answered a request.
    pub memory_in_use: f64,
}

/// Each device has a router's configuration, and rules that concern all of its interfaces.
pub fn start(router: &Router, options: &[&str]) -> Result<Fleet> {
    let (mut serve, folder) = serve_command()?;
    let interface = "/ietf-interfaces:interfaces/interface";
    let rules = json!({"cargo-yang-simulation:simulation": {
        "apply": [{"name": "no-card", "path": format!("{interface}[name='eth1']"), "block": "no card"}],
        "supply": [{"name": "up", "path": format!("{interface}/oper-status"), "value": "up"}],
    }});
    for (option, text) in [("config", router.json()?), ("simulate", rules.to_string())] {
        std::fs::write(folder.path().join(option), text)?;
        serve.arg(format!("--{option}")).arg(folder.path().join(option));
    }
    serve.args(["--format=json", &format!("--devices={DEVICES}")]).args(options);
    let (seconds, (_process, line)) = timed(|| {
        let (process, output) = Process::start(&mut serve)?;
        Ok((process, output.lines().next().context("the server has not started")??))
    })?;
    let ready: Value = serde_json::from_str(&line)?;
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let memory = || peak_memory_of(&ready["pid"].to_string());
    let memory_when_ready = memory()?;

    let (mut curl, user) = (Command::new("curl"), &ready["users"][0]);
    curl.args(["-sS", "--noproxy", "*", "--cacert", &text(&ready["certificate"])]);
    curl.args(["--cert", &text(&user["certificate"]), "--key", &text(&user["certificate_key"])]);
    for device in ready["devices"].as_array().context("there are no devices")? {
        curl.arg(format!("{}/data{interface}=eth0/oper-status", text(&device["restconf"]["url"])));
    }
    let answers = output_of(&mut curl)?.matches("\"up\"").count();
    ensure!(answers == DEVICES, "{answers} of {DEVICES} devices have answered");
    Ok(Fleet { seconds, memory_when_ready, memory_in_use: memory()? })
}
