//! Configures a device in the same process, and asks it questions. No text passes between the two.

use controller::Root;
use controller::example_device::interfaces::Interface;
use controller::example_device::{self, LinkChanged, LinkState, test_cable};
use controller::ietf_datastores::identities::Datastore;
use controller::ietf_netconf_nmda::{edit_data, get_data};
use yang_runtime::datastore::Datastores;
use yang_runtime::{AnyData, Call, Format, Result, Writer};
use yang_server::{Server, User};

struct Cables;

impl example_device::Handler for Cables {
    async fn test_cable(&self, _: &Call, _: test_cable::Input) -> Result<test_cable::Output> {
        Ok(test_cable::Output { length: 12, ..Default::default() })
    }
}

#[tokio::main]
async fn main() -> Result<()> {
    let device = Server::builder(Datastores::builder(Root::schema()).open()?)
        .handlers(example_device::dispatcher(Cables))
        .recovery_user("admin")
        .build()?;
    let (session, mut events) = (device.session(User::new("admin")), device.notifications());

    let mut wanted = Root::default();
    wanted.interfaces.interface.get_or_insert("eth0").mtu = Some(9000);
    wanted.interfaces.interface.get_or_insert("eth1").mtu = Some(1500);
    let config = edit_data::input::EditContent::Config(AnyData::from_data(&wanted)?);
    let edit = edit_data::Input {
        datastore: Datastore::Running,
        edit_content: config,
        ..Default::default()
    };
    session.invoke(&edit).await?;

    let request = get_data::Input { datastore: Datastore::Running, ..Default::default() };
    let data = session.invoke(&request).await?.data;
    let running: Root = data.map(|data| data.to_data()).transpose()?.unwrap_or_default();
    Writer::new(Format::Json).pretty(true).write(&running, std::io::stdout())?;

    let tree = running.to_tree()?;
    for (path, mtu) in tree.get_each(&Root::path().interfaces().interface().each().mtu())? {
        let interface = path.key::<Interface>().unwrap_or_default();
        let cable = session.invoke(&test_cable::Input { interface, ..Default::default() }).await?;
        println!("{} is {mtu}, over {} m", path.to_gnmi()?, cable.length);
    }
    println!("jumbo ports: {:?}", tree.evaluate("count(//interface[mtu > 1500])")?);

    device
        .notify(&LinkChanged {
            interface: "eth0".into(),
            link: LinkState::Up,
            ..Default::default()
        })
        .await?;
    let (_, change) = events.next_of::<LinkChanged>().await?;
    println!("{} is {}", change.interface, change.link);
    Ok(())
}
