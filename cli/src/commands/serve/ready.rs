//! What a script needs to know to use the devices.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::Path;

use serde_json::{Value, json};
use yang_server::netconf::HostKey;
use yang_server::restconf::Identity;

use super::devices::Device;
use super::state::State;
use super::users::{Users, certificate_folder};
use crate::outcome::{Failure, Outcome};

/// Where a client on this machine finds a listener.
pub(super) fn reachable(mut address: SocketAddr) -> SocketAddr {
    match address {
        _ if !address.ip().is_unspecified() => {}
        SocketAddr::V4(_) => address.set_ip(Ipv4Addr::LOCALHOST.into()),
        SocketAddr::V6(_) => address.set_ip(Ipv6Addr::LOCALHOST.into()),
    }
    address
}

fn file(path: impl AsRef<Path>) -> String {
    let path = path.as_ref();
    std::path::absolute(path).as_deref().unwrap_or(path).to_string_lossy().into()
}

/// `addresses` has those of NETCONF and RESTCONF for each device.
pub(super) fn report(
    devices: &[Device],
    addresses: impl Iterator<Item = [SocketAddr; 2]>,
    key: &HostKey,
    state: &State,
    users: &Users,
) -> Value {
    let device = |(device, addresses): (&Device, [SocketAddr; 2])| {
        let [netconf, restconf] = addresses.map(reachable);
        json!({
            "netconf": { "host": netconf.ip().to_string(), "port": netconf.port() },
            "restconf": {
                "host": restconf.ip().to_string(),
                "port": restconf.port(),
                "url": format!("https://{restconf}/restconf"),
            },
            "store": device.store.as_ref().map(file),
        })
    };
    let user = |name: &String| {
        let folder = certificate_folder(name, state);
        json!({
            "name": name,
            "recovery": users.recovery.contains(name),
            "ssh_key": users.client_key.as_ref().filter(|_| name == users.first()).map(file),
            "certificate": file(folder.join(Identity::CERTIFICATE_FILE)),
            "certificate_key": file(folder.join(Identity::KEY_FILE)),
        })
    };
    json!({
        "ready": true,
        "pid": std::process::id(),
        "state": file(state.path("")).trim_end_matches(std::path::is_separator),
        "host_key": key.public_key(),
        "host_key_fingerprint": key.fingerprint(),
        "known_hosts": file(state.path("known_hosts")),
        "certificate": file(state.path("restconf").join(Identity::CERTIFICATE_FILE)),
        "users": users.names.iter().map(user).collect::<Vec<_>>(),
        "devices": devices.iter().zip(addresses).map(device).collect::<Vec<_>>(),
    })
}

/// `listeners` has that of NETCONF over TLS for each device, or none.
pub(super) fn add_tls(
    report: &mut Value,
    tls: &super::Tls,
    listeners: &[yang_server::netconf::Listener],
) {
    report["certificate"] = file(&tls.certificate).into();
    for (index, address) in listeners.iter().map(|one| reachable(one.local_addr())).enumerate() {
        report["devices"][index]["netconf_tls"] =
            json!({ "host": address.ip().to_string(), "port": address.port() });
    }
}

/// The file of `--ready-file`, which is there whole or not at all, and only while the devices are.
pub(super) struct ReadyFile<'p>(&'p Path);

impl<'p> ReadyFile<'p> {
    /// Removes the one that an earlier run may have left.
    pub(super) fn new(path: &'p Path) -> Result<Self, Failure> {
        if path.symlink_metadata().is_ok_and(|found| !found.is_file()) {
            return Err(Failure::could_not_run(format_args!(
                "--ready-file: `{}` is no plain file",
                path.display()
            )));
        }
        _ = std::fs::remove_file(path);
        Ok(Self(path))
    }

    /// Finds out whether it can be written, while there is no store yet.
    pub(super) fn check(&self) -> Outcome {
        self.with_draft("", |draft| std::fs::remove_file(draft))
    }

    pub(super) fn write(&self, report: &Value) -> Outcome {
        self.with_draft(&format!("{report}\n"), |draft| std::fs::rename(draft, self.0))
    }

    fn with_draft(&self, text: &str, finish: impl FnOnce(&Path) -> std::io::Result<()>) -> Outcome {
        let mut draft = self.0.as_os_str().to_owned();
        draft.push(format!(".{}", std::process::id()));
        std::fs::write(&draft, text).and_then(|()| finish(draft.as_ref())).map_err(|error| {
            _ = std::fs::remove_file(&draft);
            let path = self.0.display();
            Failure::could_not_run(format_args!("--ready-file: cannot write `{path}`: {error}"))
        })
    }
}

impl Drop for ReadyFile<'_> {
    fn drop(&mut self) {
        _ = std::fs::remove_file(self.0);
    }
}
