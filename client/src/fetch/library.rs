//! A device's YANG library (RFC 8525, RFC 7895), and the texts of its modules (RFC 6022).

use yang_parser::{ListedModule, YangLibrary};
use yang_protocol::__private::{leaf, schema_text};
use yang_protocol::standard::Root;
use yang_runtime::Tree;
use yang_runtime::datastore::Datastore;

use crate::client::{Client, Link};
use crate::error::{Error, ErrorKind, Result};
use crate::netconf::operations::{self, Filter};
use crate::reply::NO_CHARACTER;

const IETF: &str = "urn:ietf:params:xml:ns:yang:ietf-";

impl Client {
    /// The modules, revisions, features and deviations that the device has: from its `yang-library`,
    /// its `modules-state`, or else its hello.
    ///
    /// # Errors
    ///
    /// If it has none of these, or lists a name that no module can have.
    pub async fn library(&self) -> Result<YangLibrary> {
        let mut fault = None;
        for tree in ["yang-library", "modules-state"] {
            match self.timed(self.library_document(tree)).await {
                // A reply without the tree is no library, and the other tree may be there.
                Ok(Some(document)) if String::from_utf8_lossy(&document).contains(tree) => {
                    match YangLibrary::parse(tree, document) {
                        Ok(library) if library.modules().is_empty() => {}
                        parsed => return parsed.map_err(Error::protocol),
                    }
                }
                Ok(_) => {}
                Err(error) if error.kind() == ErrorKind::Refused => fault = Some(error),
                Err(error) => return Err(error),
            }
        }
        let announced =
            YangLibrary::from_capabilities(self.capabilities()).map_err(Error::protocol)?;
        match announced.modules() {
            [] => Err(fault.unwrap_or_else(|| Error::unsupported("the device lists no modules"))),
            _ => Ok(announced),
        }
    }

    async fn library_document(&self, tree: &str) -> Result<Option<Vec<u8>>> {
        let is_new = tree == "yang-library";
        match self.link() {
            Link::Netconf(netconf) => {
                if !netconf.has(if is_new { "yang-library:1.1" } else { "yang-library" }) {
                    return Ok(None);
                }
                let filter = Filter::Subtree(format!(r#"<{tree} xmlns="{IETF}yang-library"/>"#));
                let (has_nmda, source) = (netconf.has_nmda().await?, Datastore::Operational.into());
                let request = operations::read(has_nmda, &source, None, &filter)?;
                Ok(Some(netconf.request(&request).await?.value))
            }
            Link::Restconf(restconf) if is_new && !restconf.has_nmda() => Ok(None),
            Link::Restconf(restconf) => {
                let base = if is_new { "/ds/ietf-datastores:operational" } else { "/data" };
                restconf.get(&format!("{base}/ietf-yang-library:{tree}")).await
            }
        }
    }

    /// The YANG text of a module or submodule, by `get-schema`, or over RESTCONF from its location if
    /// that is on the device.
    ///
    /// # Errors
    ///
    /// If the device does not hand it out.
    pub async fn module_text(&self, module: &ListedModule) -> Result<String> {
        let version = module.revision().map(|date| leaf("version", date)).unwrap_or_default();
        let parameters = leaf("identifier", module.name()) + &version;
        let request =
            format!(r#"<get-schema xmlns="{IETF}netconf-monitoring">{parameters}</get-schema>"#);
        let text = match self.link() {
            Link::Netconf(netconf) => {
                schema_text(&self.timed(netconf.request(&request)).await?.value)
            }
            Link::Restconf(restconf) => {
                for url in module.locations() {
                    match self.timed(restconf.download(url)).await {
                        Ok(text) => return Ok(legible(&String::from_utf8_lossy(&text))),
                        Err(error)
                            if matches!(error.kind(), ErrorKind::Refused | ErrorKind::Protocol) => {
                        }
                        Err(error) => return Err(error),
                    }
                }
                let request = Tree::from_xml(Root::schema(), request)?;
                let operation = "/ietf-netconf-monitoring:get-schema"
                    .parse()
                    .map_err(yang_runtime::Error::from)?;
                schema_text(&self.timed(restconf.call(&operation, &request)).await?.value)
            }
        };
        let text =
            text.ok_or_else(|| Error::unsupported("the device has answered without a text"))?;
        // Devices indent the element, and with it the text's first and last lines.
        Ok(legible(text.trim()) + "\n")
    }
}

/// Bytes that were not UTF-8 are in prose, such as a copyright, and the module is of use without them.
fn legible(text: &str) -> String {
    text.replace(NO_CHARACTER, "\u{fffd}")
}
