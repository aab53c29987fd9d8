//! What NETCONF and RESTCONF over TLS share: the server's [`Identity`], and [`CertToName`], which
//! verifies the certificates of clients and says whose they are.

pub(crate) mod cert_to_name;
mod identity;
mod names;
mod settings;

pub use cert_to_name::CertToName;

pub use identity::Identity;
pub use names::MapType;
pub(crate) use settings::config;
