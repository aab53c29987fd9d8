//! The schema of a device: that of the options, or else its own.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use yang_client::{Datastore, Fetched};
use yang_parser::Compiler;
use yang_runtime::__private::remote;
use yang_runtime::{InstanceIdentifier, QName, Schema};

use super::connection::{Device, Login, could_not_run};
use crate::modules::{self, ModuleOptions};
use crate::outcome::Failure;
use crate::progress;

#[derive(clap::Args)]
pub(super) struct Target {
    #[command(flatten)]
    login: Login,
    /// A module to use in place of the device's own: a file, or a name to find on the search path
    #[arg(short, long = "module", value_name = "MODULE")]
    modules: Vec<PathBuf>,
    #[command(flatten)]
    options: ModuleOptions,
}

fn cache() -> Result<PathBuf, Failure> {
    let variable =
        |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let usual = || std::env::home_dir().map(|home| home.join(".cache"));
    let folder = variable("XDG_CACHE_HOME").or_else(|| variable("LOCALAPPDATA")).or_else(usual);
    let lacking = || Failure::could_not_run("there is no folder for a cache: set XDG_CACHE_HOME");
    Ok(folder.ok_or_else(lacking)?.join("cargo-yang/devices"))
}

impl Target {
    /// The content of the file that a command is to send.
    pub(super) fn read_document(&self, file: &Path) -> Result<Vec<u8>, Failure> {
        if file == "-" && self.login.password_file.as_deref() == Some(file) {
            return Err(Failure::could_not_run(
                "standard input cannot hold both the document and the password",
            ));
        }
        modules::read_document(file)
    }

    /// Connects, and compiles the schema. `bundled` is a module that the command needs in it.
    pub(super) fn open(&self, bundled: Option<&str>) -> Result<(Device, Arc<Schema>), Failure> {
        let lacks =
            |schema: &Schema, name: &&str| schema.module(name).is_none_or(|m| !m.is_implemented());
        let Some(compiler) = self.options.without_modules().filter(|_| self.modules.is_empty())
        else {
            let compiler = self.options.compiler(&self.modules)?;
            let mut schema = modules::compile(&compiler)?.into_schema();
            if let Some(name) = bundled.filter(|name| lacks(&schema, name)) {
                schema = compiler.module(name).compile()?.into_schema();
            }
            return Ok((self.login.connect()?, schema));
        };
        let (device, cache) = (self.login.connect()?, cache()?);
        let fetched = progress::counting("Fetching modules", |progress| {
            device.runtime.block_on(device.client.fetch_cached(&cache, progress))
        });
        let schema = compile(&fetched.map_err(could_not_run)?, compiler)?;
        Ok((device, schema))
    }
}

/// The warnings about a vendor's modules would come with each command, and are left to `lint`.
fn compile(fetched: &Fetched, compiler: Compiler) -> Result<Arc<Schema>, Failure> {
    let compiled = progress::during("Compiling modules", || fetched.compile(compiler));
    let schema = compiled.map_err(|error| {
        crate::outcome::show(error.diagnostics());
        Failure::could_not_run(
            "the device's modules do not compile: name those that you need with `-m`",
        )
    });
    let (schema, listed) = (schema?.into_schema(), fetched.library().modules().iter());
    let lost =
        listed.filter(|module| module.is_implemented() && schema.module(module.name()).is_none());
    let lost: Vec<_> = lost.map(ToString::to_string).collect();
    if !lost.is_empty() {
        super::warn(format_args!(
            "left out, as the device does not hand them out or what they import: {}; add their folder with `-p`",
            lost.join(", ")
        ));
    }
    Ok(schema)
}

/// The root, if none is given.
pub(super) fn path(schema: &Schema, text: Option<&str>) -> Result<InstanceIdentifier, Failure> {
    remote::parse_pattern(schema, text.unwrap_or_default()).map_err(|error| {
        Failure::could_not_run(format_args!("--path does not fit the modules: {error}"))
    })
}

/// A standard datastore, or a dynamic one as `name` or `module:name`.
pub(super) fn datastore(schema: &Schema, name: &str) -> Result<Datastore, Failure> {
    let name = name.strip_prefix("ds:").unwrap_or(name);
    let standard = name.parse().unwrap_or_else(|_| QName::new("ietf-datastores", name));
    if let known @ (Datastore::Running
    | Datastore::Candidate
    | Datastore::Startup
    | Datastore::Intended
    | Datastore::Operational) = Datastore::from_identity(standard)
    {
        return Ok(known);
    }
    let base = schema.identity(&QName::new("ietf-datastores", "datastore"));
    let all = schema.identities().filter(|one| base.is_some_and(|base| one.derived_from(base)));
    let mut names = all.map(|one| QName::new(one.module().name(), one.name()));
    names.find(|one| one.as_str() == name || one.name() == name).map(Datastore::Dynamic).ok_or_else(|| {
        Failure::could_not_run(format_args!(
            "there is no datastore {name:?}: the usual ones are running, candidate, startup, intended and operational"
        ))
    })
}
