//! `cargo yang watch`.

use std::io::{self, Write};
use std::time::{Duration, SystemTime};

use yang_client::{ErrorKind, Event, EventStream, Subscription, Trigger};
use yang_runtime::__private::{for_reply, json_string};
use yang_runtime::{Format, Tree};

use super::connection::{could_not_run, seconds};
use super::schema::{self, Target};
use super::{faulty, show_findings, warn};
use crate::outcome::{self, Failure, Outcome};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang watch netconf://admin@router
  cargo yang watch netconf://admin@router --path /ietf-interfaces:interfaces --period 10")]
pub(crate) struct Watch {
    #[command(flatten)]
    target: Target,
    /// The stream of notifications
    #[arg(long, value_name = "NAME", default_value = "NETCONF")]
    stream: String,
    /// Print this node whenever it changes, by YANG-Push
    #[arg(long, conflicts_with = "stream")]
    path: Option<String>,
    /// Print it this often, whether or not it has changed
    #[arg(long, value_name = "SECONDS", requires = "path", conflicts_with = "stream", value_parser = seconds)]
    period: Option<Duration>,
    /// Print changes at most this often
    #[arg(long, value_name = "SECONDS", requires = "path", conflicts_with_all = ["stream", "period"], value_parser = seconds)]
    dampening: Option<Duration>,
    /// The datastore of --path [default: operational]
    #[arg(long, value_name = "NAME", requires = "path", conflicts_with = "stream")]
    datastore: Option<String>,
    /// First print the notifications of so many past seconds that the device still has
    #[arg(long, value_name = "SECONDS", conflicts_with = "path", value_parser = seconds)]
    replay: Option<Duration>,
}

impl Watch {
    pub(super) fn run(self) -> Outcome {
        let (device, schema) = self.target.open(None)?;
        let path = schema::path(&schema, self.path.as_deref())?;
        let on_change = self.dampening.map_or(Trigger::OnChange, Trigger::Dampened);
        let (client, trigger) = (&device.client, self.period.map_or(on_change, Trigger::Periodic));
        let datastore =
            schema::datastore(&schema, self.datastore.as_deref().unwrap_or("operational"))?;
        let start = self.replay.and_then(|time| SystemTime::now().checked_sub(time));
        let stream = start.into_iter().fold(EventStream::new(&self.stream), EventStream::since);
        let subscription = device.wait("Subscribing", async {
            match self.path {
                Some(_) => client.follow_tree(datastore, &schema, &path, trigger).await,
                None => client.notification_trees(stream, &schema).await,
            }
        });
        let mut subscription = subscription.map_err(could_not_run)?;
        device.runtime.block_on(async {
            tokio::select! {
                biased;
                Ok(()) = tokio::signal::ctrl_c() => Ok(()),
                outcome = self.print_all(&mut subscription) => outcome,
            }
        })
    }

    async fn print_all(&self, subscription: &mut Subscription<Tree>) -> Outcome {
        outcome::note("Watching. Ctrl-C ends it.");
        while let Some(event) = subscription.next().await {
            let line = match event {
                Ok(event) => self.line(&event)?,
                Err(error) if error.kind() == ErrorKind::Data => {
                    warn(format_args!("skipped an event: {error}"));
                    continue;
                }
                Err(error) => return Err(could_not_run(error)),
            };
            match io::stdout().write_all(line.as_bytes()) {
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => break,
                written => written.map_err(Failure::could_not_run)?,
            }
        }
        Ok(())
    }

    /// A notification as RESTCONF has it (RFC 8040 section 6.4), or data with its time.
    fn line(&self, event: &Event<Tree>) -> Result<String, Failure> {
        show_findings(&event.findings);
        let json = for_reply(&event.value, Format::Json).to_json().map_err(faulty)?;
        let time = format!(r#""eventTime":{}"#, json_string(&event.time));
        Ok(match json.strip_prefix('{') {
            _ if self.path.is_some() => format!("{{{time},\"data\":{json}}}\n"),
            None | Some("}") => String::new(),
            Some(members) => format!("{{\"ietf-restconf:notification\":{{{time},{members}}}\n"),
        })
    }
}
