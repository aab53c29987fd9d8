//! Round trips from OpenSSH clients to `cargo yang serve`, on loopback.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::Barrier;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::inputs::{Router, module_files, output_of, repository, scratch};

const BASE: &str = "urn:ietf:params:xml:ns:netconf:base:1.0";
const END: &str = "]]>]]>";
const SPAN: Duration = Duration::from_secs(5);

/// A process that ends with its owner.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

impl Process {
    fn start(command: &mut Command) -> Result<(Self, impl BufRead + use<>)> {
        let mut process = Self(command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?);
        let output = BufReader::new(process.0.stdout.take().context("no pipe")?);
        Ok((process, output))
    }
}

pub struct Server {
    _process: Process,
    port: String,
    state: TempDir,
    interfaces: usize,
}

/// Sends a message and returns the next one.
type Exchange = Box<dyn FnMut(&str) -> Result<String> + Send>;

fn rpc(operation: &str) -> String {
    format!("<rpc xmlns=\"{BASE}\" message-id=\"1\">{operation}</rpc>")
}

impl Server {
    pub fn start(router: &Router) -> Result<Self> {
        let target = scratch("server")?;
        let build = ["build", "--release", "-p", "cargo-yang", "--target-dir"];
        output_of(Command::new(env!("CARGO")).current_dir(repository()).args(build).arg(&target))?;
        let state = tempfile::tempdir_in(&target)?;
        let mut serve = Command::new(target.join("release/cargo-yang"));
        serve.args(["serve", "--log=error", "--netconf=127.0.0.1:0", "--restconf=127.0.0.1:0"]);
        serve.arg("--state").arg(state.path().join("state"));
        for file in module_files("router")? {
            serve.arg("-m").arg(file);
        }
        let (process, greeting) = Process::start(&mut serve)?;
        let lines = greeting.lines().map_while(Result::ok);
        let lines: Vec<_> = lines.take_while(|line| !line.starts_with("Ready")).collect();
        let address = lines.iter().find_map(|line| line.strip_prefix("NETCONF on 127.0.0.1:"));
        let port = address.and_then(|rest| rest.split(',').next()).context("no server")?.into();
        let server = Self { _process: process, port, state, interfaces: router.interfaces };

        let config = format!("<target><running/></target><config>{}</config>", router.xml()?);
        let reply = server.connect()?(&rpc(&format!("<edit-config>{config}</edit-config>")))?;
        ensure!(reply.contains("<ok/>"), "the configuration is refused: {reply}");
        Ok(server)
    }

    fn connect(&self) -> Result<Exchange> {
        let file = |name| Path::new(self.state.path()).join("state").join(name);
        let mut ssh = Command::new("ssh");
        ssh.args(["-F", "none", "-oBatchMode=yes", "-oIdentityAgent=none", "-p", &self.port]);
        ssh.arg(format!("-oUserKnownHostsFile={}", file("known_hosts").display()));
        ssh.arg("-i").arg(file("client_key")).args(["admin@127.0.0.1", "-s", "netconf"]);
        let (mut process, mut replies) = Process::start(&mut ssh)?;
        let mut exchange = move |message: &str| {
            let requests = process.0.stdin.as_mut().context("no pipe")?;
            requests.write_all([message, END].concat().as_bytes())?;
            let mut reply = Vec::new();
            while !reply.ends_with(END.as_bytes()) {
                ensure!(replies.read_until(b'>', &mut reply)? > 0, "the session has ended");
            }
            Ok(String::from_utf8(reply)?)
        };
        let capability = "<capability>urn:ietf:params:netconf:base:1.0</capability>";
        exchange(&format!(
            "<hello xmlns=\"{BASE}\"><capabilities>{capability}</capabilities></hello>"
        ))?;
        Ok(Box::new(exchange))
    }

    /// How many times a second these clients together get one interface.
    pub fn round_trips(&self, clients: usize) -> Result<f64> {
        let all_in = Barrier::new(clients);
        let ask = |mut exchange: Exchange| -> Result<usize> {
            all_in.wait();
            let (start, mut count) = (Instant::now(), 0);
            while start.elapsed() < SPAN {
                let name = format!("<name>eth{}</name>", count * 7919 % self.interfaces);
                let reply = exchange(&rpc(&format!(
                    "<get-config><source><running/></source><filter>\
                     <interfaces xmlns=\"urn:ietf:params:xml:ns:yang:ietf-interfaces\">\
                     <interface>{name}</interface></interfaces></filter></get-config>"
                )))?;
                ensure!(reply.contains(&name), "the reply lacks the interface: {reply}");
                count += 1;
            }
            Ok(count)
        };
        let sessions = (0..clients).map(|_| self.connect()).collect::<Result<Vec<_>>>()?;
        let total = std::thread::scope(|scope| {
            let threads: Vec<_> = sessions.into_iter().map(|s| scope.spawn(|| ask(s))).collect();
            let counts = threads.into_iter().map(|thread| thread.join().ok().context("a panic")?);
            counts.sum::<Result<usize>>()
        });
        Ok(total? as f64 / SPAN.as_secs_f64())
    }
}
