//! The modules that a `<hello>` announces (RFC 6020 section 5.6.4).

use yang_schema::__private::listing::Listing;

use super::{Form, ListedModule, YangLibrary, module};

const NETCONF: &str = "urn:ietf:params:netconf:capability:";

/// Each of these capabilities goes with the feature of `ietf-netconf` that has its name.
const FEATURES: [&str; 8] = [
    "writable-running",
    "candidate",
    "confirmed-commit",
    "rollback-on-error",
    "validate",
    "startup",
    "url",
    "xpath",
];

/// The error has the index of the capability that is at fault.
pub(super) fn library(capabilities: &[&str]) -> Result<YangLibrary, (usize, String)> {
    let of_netconf = |name: &str| {
        let all = capabilities.iter().filter_map(|uri| uri.trim().strip_prefix(NETCONF));
        all.filter(|rest| rest.split(':').next() == Some(name)).max()
    };
    let features: Vec<_> = FEATURES.into_iter().filter(|name| of_netconf(name).is_some()).collect();
    let mut modules = Vec::new();
    for (at, uri) in capabilities.iter().enumerate() {
        let Some(name) = parameter(uri, "module") else { continue };
        let list = |name| {
            let items = parameter(uri, name).unwrap_or_default().split(',');
            items.map(str::trim).filter(|item| !item.is_empty())
        };
        let module = ListedModule::new(name, parameter(uri, "revision"))
            .with_namespace(uri.split('?').next().unwrap_or_default().trim())
            .with_features(list("features"))
            .with_features(features.iter().copied().filter(|_| name == "ietf-netconf"))
            .with_deviations(list("deviations"));
        module::check(&module.0).map_err(|message| (at, message))?;
        modules.push(module.0);
    }
    let library = of_netconf("yang-library");
    let id =
        library.and_then(|uri| parameter(uri, "content-id").or(parameter(uri, "module-set-id")));
    let listing = Listing { content_id: id.map(Into::into), ..Listing::of_modules(modules) };
    Ok(YangLibrary::new(listing, library.map_or(Form::Complete, |_| Form::PartialHello)))
}

fn parameter<'a>(uri: &'a str, name: &str) -> Option<&'a str> {
    // Some devices escape the ampersands twice.
    let all = uri.split_once('?')?.1.split('&').map(|pair| pair.trim().trim_start_matches("amp;"));
    all.filter_map(|pair| pair.split_once('=')).find(|pair| pair.0 == name).map(|pair| pair.1)
}
