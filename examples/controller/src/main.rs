//! Configures a device over NETCONF with generated types, and says what it then uses.

use std::process::ExitCode;

use controller::Root;
use controller::example_device::interfaces::Interface;
use controller::example_device::test_cable;
use yang_client::{Client, Datastore, ErrorKind, Result};

#[tokio::main]
async fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [url, key, known_hosts] = &arguments[..] else {
        eprintln!("usage: controller netconf://USER@HOST:PORT KEY_FILE KNOWN_HOSTS_FILE");
        return ExitCode::FAILURE;
    };
    let login = Client::builder().key_file(key).known_hosts(known_hosts);
    match async { configure(login.connect(url).await?).await }.await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

async fn configure(device: Client) -> Result<()> {
    let interfaces = Root::path().interfaces();

    // Under the transaction's locks, nobody changes what was read.
    let mut transaction = device.transaction().await?;
    let current = transaction.get(&interfaces).await?.value.unwrap_or_default();
    let mut wanted = current.clone();
    wanted.interface.get_or_insert("eth0").mtu = Some(4000);
    wanted.interface.get_or_insert("eth1").mtu = Some(1500);
    wanted.interface.remove("eth2");
    let diff = interfaces.diff(&current, &wanted)?;
    print!("{diff}");
    transaction.apply(&diff).await?;
    transaction.commit().await?;

    let mtus = interfaces.interface().each().mtu();
    for (path, mtu) in device.get_each(Datastore::Operational, &mtus).await?.value {
        let interface = path.key::<Interface>().unwrap_or_default();
        println!("{interface} uses an MTU of {mtu}");
        match device.invoke(&test_cable::Input { interface, ..Default::default() }).await {
            Ok(cable) => println!("  over {} m", cable.value.length),
            // A device may lack the test, or answer it without a length.
            Err(error) if matches!(error.kind(), ErrorKind::Refused | ErrorKind::Data) => {
                println!("  {error}");
            }
            Err(error) => return Err(error),
        }
    }
    device.close().await
}
