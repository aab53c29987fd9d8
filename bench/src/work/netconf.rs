//! Round trips from OpenSSH clients to `cargo yang serve`, on loopback.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::inputs::{Router, module_files, output_of, repository, scratch};
use crate::measure::timed;

const BASE: &str = "urn:ietf:params:xml:ns:netconf:base:1.0";
const END: &str = "]]>]]>";
const SPAN: Duration = Duration::from_secs(5);
const PAUSE: Duration = Duration::from_millis(1);

/// A process that ends with its owner.
pub struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

impl Process {
    pub fn start(command: &mut Command) -> Result<(Self, impl BufRead + use<>)> {
        let mut process = Self(command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?);
        let output = BufReader::new(process.0.stdout.take().context("no pipe")?);
        Ok((process, output))
    }

    pub fn input(&mut self) -> Result<&mut ChildStdin> {
        self.0.stdin.as_mut().context("no pipe")
    }
}

/// Builds the command.
pub fn release_binary() -> Result<PathBuf> {
    let target = scratch("server")?;
    let build = ["build", "--release", "-p", "cargo-yang", "--target-dir"];
    output_of(Command::new(env!("CARGO")).current_dir(repository()).args(build).arg(&target))?;
    Ok(target.join("release/cargo-yang"))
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

fn get_config(filter: &str) -> String {
    rpc(&format!("<get-config><source><running/></source>{filter}</get-config>"))
}

/// A request that asks as much of the server as the default limits allow.
pub struct Heavy {
    pub name: &'static str,
    request: String,
    /// A part of its reply.
    answer: &'static str,
}

impl Heavy {
    pub fn all(router: &Router) -> Result<[Self; 4]> {
        let heavy = |name, request, answer| Self { name, request, answer };
        let config = format!(
            "<target><running/></target><source><config>{}</config></source>",
            router.xml()?
        );
        let wide = format!("<filter>{}</filter>", "<interfaces/>".repeat((250 << 20) / 13));
        let nested = "<filter type='xpath' select='//*[//*[//*[//*]]]'/>";
        Ok([
            heavy(
                "An XPath filter that uses up the work limit",
                get_config(nested),
                "resource-denied",
            ),
            heavy("A subtree filter of 250 MiB", get_config(&wide), "resource-denied"),
            heavy("All of the configuration", get_config(""), "</data>"),
            heavy(
                "A replacement of all of it",
                rpc(&format!("<copy-config>{config}</copy-config>")),
                "<ok/>",
            ),
        ])
    }
}

/// `serve` from a release build, for the router's modules, with a folder for its state.
pub fn serve_command() -> Result<(Command, TempDir)> {
    let mut serve = Command::new(release_binary()?);
    let state = tempfile::tempdir_in(scratch("server")?)?;
    serve.args(["serve", "--log=error", "--netconf=127.0.0.1:0", "--restconf=127.0.0.1:0"]);
    serve.arg("--state").arg(state.path().join("state"));
    for file in module_files("router")? {
        serve.arg("-m").arg(file);
    }
    Ok((serve, state))
}

impl Server {
    pub fn start(router: &Router) -> Result<Self> {
        let (mut serve, state) = serve_command()?;
        serve.arg(format!("--max-connections={}", 2 * super::client::SESSIONS));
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

    pub fn device(&self) -> super::client::Device {
        let (port, state) = (self.port.clone(), self.state.path().join("state"));
        super::client::Device { port, state, interfaces: self.interfaces }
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
                let more = replies.fill_buf()?;
                ensure!(!more.is_empty(), "the session has ended");
                reply.extend_from_slice(more);
                let length = more.len();
                replies.consume(length);
            }
            Ok(String::from_utf8(reply)?)
        };
        let capability = "<capability>urn:ietf:params:netconf:base:1.0</capability>";
        exchange(&format!(
            "<hello xmlns=\"{BASE}\"><capabilities>{capability}</capabilities></hello>"
        ))?;
        Ok(Box::new(exchange))
    }

    fn get_one(&self, exchange: &mut Exchange, number: usize) -> Result<()> {
        let name = format!("<name>eth{}</name>", number * 7919 % self.interfaces);
        let reply = exchange(&get_config(&format!(
            "<filter><interfaces xmlns=\"urn:ietf:params:xml:ns:yang:ietf-interfaces\">\
             <interface>{name}</interface></interfaces></filter>"
        )))?;
        ensure!(reply.contains(&name), "the reply lacks the interface: {reply}");
        Ok(())
    }

    /// The 99th percentile of the time to get one interface, for a client that pauses after each.
    fn latency(&self, exchange: &mut Exchange) -> Result<f64> {
        let (start, mut times) = (Instant::now(), Vec::new());
        while start.elapsed() < SPAN {
            times.push(timed(|| self.get_one(exchange, times.len()))?.0);
            std::thread::sleep(PAUSE);
        }
        times.sort_by(f64::total_cmp);
        Ok(times[times.len() * 99 / 100])
    }

    /// That percentile alone, and while another client sends one request over and over.
    pub fn latencies(&self, Heavy { request, answer, .. }: &Heavy) -> Result<(f64, f64)> {
        let (mut light, mut heavy) = (self.connect()?, self.connect()?);
        let (idle, is_over) = (self.latency(&mut light)?, AtomicBool::new(false));
        std::thread::scope(|scope| {
            let load = scope.spawn(|| {
                while !is_over.load(Ordering::Relaxed) {
                    ensure!(heavy(request)?.contains(answer), "the reply lacks {answer}");
                }
                Ok(())
            });
            let loaded = self.latency(&mut light);
            is_over.store(true, Ordering::Relaxed);
            load.join().ok().context("a panic")?.and(loaded).map(|loaded| (idle, loaded))
        })
    }

    /// How many times a second these clients together get one interface.
    pub fn round_trips(&self, clients: usize) -> Result<f64> {
        let all_in = Barrier::new(clients);
        let ask = |mut exchange: Exchange| -> Result<usize> {
            all_in.wait();
            let (start, mut count) = (Instant::now(), 0);
            while start.elapsed() < SPAN {
                self.get_one(&mut exchange, count)?;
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
