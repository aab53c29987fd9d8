//! Joins the model to the hardware.

use std::sync::Arc;

use yang_runtime::datastore::{Datastores, Origin, Push, Status, Subscriber, Transaction};
use yang_runtime::{Call, Error, ErrorTag, Result, Tree};
use yang_server::Server;

use crate::hardware::{Chip, Port, RESET_MTU};
use crate::model::Root;
use crate::model::example_device::interfaces::Interface;
use crate::model::example_device::interfaces::interface::clear_counters;
use crate::model::example_device::{self, LinkChanged, LinkState, test_cable};

pub async fn start(datastores: Datastores) -> Result<Server> {
    let (chip, interfaces) = (Arc::new(Chip::new()), Root::path().interfaces().interface());
    let handlers = example_device::dispatcher(Operations(chip.clone()));
    let server = Server::builder(datastores.clone())
        .handlers(handlers)
        .recovery_user(crate::USER)
        .partial_reads(true)
        .build()?;

    // Fitted ports exist whether they are configured or not.
    datastores.push(|state| {
        chip.ports().iter().try_for_each(|port| show(state, port, LinkState::Down))
    })?;
    datastores
        .subscribe(&interfaces.each(), Ports { chip: chip.clone(), server: server.clone() })
        .await?;
    datastores.provide_tree(interfaces.each().counters(), move |pull| {
        std::future::ready(counters(&chip, pull.new_tree()))
    })?;
    Ok(server)
}

fn show(state: &mut Push, port: &Port, link: LinkState) -> Result<()> {
    let interface = Root::path().interfaces().interface().entry(port.name);
    state.supply(&interface.mtu(), &port.mtu(), Origin::SYSTEM)?;
    state.set(&interface.link(), &link)
}

fn counters(chip: &Chip, mut answer: Tree) -> Result<Tree> {
    for port in chip.ports().iter() {
        let interface = Root::path().interfaces().interface().entry(port.name);
        answer.set(&interface.counters().keepalives(), &port.keepalives())?;
    }
    Ok(answer)
}

struct Ports {
    chip: Arc<Chip>,
    server: Server,
}

impl Subscriber<Interface> for Ports {
    async fn apply(&self, transaction: &Transaction<Interface>) -> Result<()> {
        for update in transaction.updates()? {
            let Some(name) =
                update.after.as_ref().or(update.before.as_ref()).map(|interface| &interface.name)
            else {
                continue;
            };
            let is_up = update.after.as_ref().is_some_and(Interface::enabled);
            let link = if is_up { LinkState::Up } else { LinkState::Down };
            let program = |port: &mut Port| -> Result<bool> {
                if let Err(reason) = port.set_mtu(
                    update.after.as_ref().and_then(|interface| interface.mtu).unwrap_or(RESET_MTU),
                ) {
                    transaction.report(update.below().mtu(), Status::Failed(reason))?;
                }
                transaction.datastores().push(|state| show(state, port, link))?;
                Ok(port.set_up(is_up))
            };
            match self.chip.with_port(name, program).transpose()? {
                Some(true) => {
                    self.server
                        .notify(&LinkChanged {
                            interface: name.clone(),
                            link,
                            ..Default::default()
                        })
                        .await?
                }
                None if update.after.is_some() => transaction
                    .report(&update.path, Status::Blocked("no such port is fitted".into()))?,
                _ => {}
            }
        }
        Ok(())
    }
}

struct Operations(Arc<Chip>);

fn not_fitted(name: &str) -> Error {
    Error::new(ErrorTag::DataMissing, format!("{name} is not fitted"))
}

impl example_device::Handler for Operations {
    async fn test_cable(&self, _: &Call, input: test_cable::Input) -> Result<test_cable::Output> {
        let length = self
            .0
            .with_port(&input.interface, |port| port.cable_metres)
            .ok_or_else(|| not_fitted(&input.interface))?;
        Ok(test_cable::Output { length, ..Default::default() })
    }

    async fn clear_counters(
        &self,
        _: &Call,
        keys: clear_counters::Keys,
        _: clear_counters::Input,
    ) -> Result<clear_counters::Output> {
        self.0
            .with_port(&keys.interface, Port::clear_counters)
            .ok_or_else(|| not_fitted(&keys.interface))?;
        Ok(Default::default())
    }
}
