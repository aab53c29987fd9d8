//! The streams and subscriptions of `serve`.

use std::time::Duration;

use yang_parser::{Compilation, Compiler};
use yang_runtime::Filter;
use yang_server::{Limits, ServerBuilder};

use crate::modules;
use crate::outcome::{self, Failure};

#[derive(clap::Args)]
#[command(next_help_heading = "Subscriptions")]
pub(super) struct SubscriptionOptions {
    /// A stream of the notifications for which an expression is true; it repeats
    #[arg(long = "stream", value_name = "NAME=XPATH", value_parser = stream)]
    streams: Vec<(String, String)>,
    /// Leave out the modules of dynamic subscriptions, YANG-Push and the server's own events
    #[arg(long)]
    no_subscriptions: bool,
    /// Subscriptions at once, for each device
    #[arg(long, value_name = "COUNT", default_value_t = Limits::default().subscriptions())]
    max_subscriptions: usize,
    /// The shortest period of a subscription
    #[arg(long, value_name = "MILLISECONDS", default_value_t = Limits::default().shortest_period().as_millis() as u64)]
    min_period: u64,
    /// The events that each stream keeps for replay
    #[arg(long, value_name = "EVENTS", default_value_t = Limits::default().replay_log())]
    max_replay_log: usize,
    /// The notifications that may wait for one receiver
    #[arg(long, value_name = "BYTES", default_value_t = Limits::default().receiver_queue())]
    max_receiver_queue: usize,
    /// How long a subscription may stay suspended
    #[arg(long, value_name = "SECONDS", default_value_t = Limits::default().suspension_time().as_secs())]
    max_suspension_time: u64,
}

fn stream(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, test)| (name.into(), test.into())).ok_or("expected NAME=XPATH")
}

impl SubscriptionOptions {
    /// The modules of subscriptions import `ietf-interfaces` and others, of which a user may have
    /// versions that do not fit. Such a user's modules are served all the same.
    pub(super) fn compile(&self, compiler: Compiler) -> Result<Compilation, Failure> {
        if self.no_subscriptions {
            return modules::compile(&compiler);
        }
        let all = compiler.clone().server_subscriptions();
        let error = match crate::progress::during("Compiling modules", || all.compile()) {
            Ok(compilation) => {
                outcome::show(compilation.warnings());
                return Ok(compilation);
            }
            Err(error) => error,
        };
        let compilation = modules::compile(&compiler)?;
        let fatal = error.diagnostics().iter().find(|one| one.class() == yang_parser::Class::Fatal);
        outcome::note(format_args!(
            "There is no YANG-Push, as its modules do not compile with these: {}",
            fatal.map_or("", |one| one.message())
        ));
        Ok(compilation)
    }

    pub(super) fn limits(&self, limits: Limits) -> Limits {
        limits
            .with_subscriptions(self.max_subscriptions)
            .with_shortest_period(Duration::from_millis(self.min_period))
            .with_replay_log(self.max_replay_log)
            .with_receiver_queue(self.max_receiver_queue)
            .with_suspension_time(Duration::from_secs(self.max_suspension_time))
    }

    pub(super) fn streams(&self, builder: ServerBuilder) -> ServerBuilder {
        self.streams.iter().fold(builder, |builder, (name, test)| {
            builder.stream(
                name,
                format!("The notifications for which {test} is true."),
                Filter::xpath(test),
            )
        })
    }
}
