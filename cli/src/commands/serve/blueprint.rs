//! What each device is made from. All of it is checked before anything is stored.

use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use yang_parser::Compiler;
use yang_runtime::datastore::{Builder, Datastores, Inactive, Origin, Templates};
use yang_runtime::schema::{Predicate, Step};
use yang_runtime::{Content, Error, ErrorTag, InstanceIdentifier, QName, Schema, Tree};
use yang_server::__private::{Described, SIMULATION, with_rules};

use super::files::{Files, top_nodes};
use crate::outcome::{self, Failure};

const SYSTEM: &str = "ietf-system-datastore";
const FACTORY_DEFAULT: &str = "ietf-factory-default";

#[derive(clap::Args)]
#[command(next_help_heading = "Datastores")]
pub(super) struct DataOptions {
    /// Have a distinct startup datastore, and boot from it
    #[arg(long)]
    startup: bool,
    /// The configuration of a new store; it repeats
    #[arg(long, value_name = "FILE")]
    config: Vec<PathBuf>,
    /// State data, and configuration with origins, read again when it changes; it repeats
    #[arg(long, value_name = "FILE")]
    pub(super) operational: Vec<PathBuf>,
    /// Have a system datastore with this content, read again when it changes; it repeats
    #[arg(long, value_name = "FILE")]
    pub(super) system: Vec<PathBuf>,
    /// Have a factory-default datastore with this content, and factory-reset; it repeats
    #[arg(long, value_name = "FILE")]
    factory_default: Vec<PathBuf>,
    /// Have a dynamic datastore; its origin is ietf-origin:dynamic unless one is given
    #[arg(long, value_name = "MODULE:IDENTITY[=MODULE:ORIGIN]")]
    dynamic: Vec<Dynamic>,
    /// How the device behaves: data of the module cargo-yang-simulation; it repeats
    #[arg(long, value_name = "FILE")]
    simulate: Vec<PathBuf>,
}

/// The value of `--dynamic`.
#[derive(Clone)]
struct Dynamic {
    identity: QName,
    origin: Origin,
}

impl FromStr for Dynamic {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let name = |text: &str| {
            let name = text.parse::<QName>().ok().filter(|name| name.module().is_some());
            name.ok_or("expected MODULE:IDENTITY, or MODULE:IDENTITY=MODULE:ORIGIN")
        };
        Ok(match text.split_once('=') {
            Some((identity, origin)) => {
                Self { identity: name(identity)?, origin: Origin::new(name(origin)?) }
            }
            None => Self { identity: name(text)?, origin: Origin::DYNAMIC },
        })
    }
}

/// The documents of the options.
pub(super) struct Documents {
    config: Files,
    pub(super) operational: Files,
    pub(super) system: Files,
    factory_default: Files,
    simulate: Files,
}

impl DataOptions {
    pub(super) fn open(&self) -> Result<Documents, Failure> {
        let open = |paths: &[PathBuf]| {
            Files::open(paths).inspect(|files| {
                for path in files.blank() {
                    outcome::note(format_args!("warning: `{}` is empty", path.display()));
                }
            })
        };
        Ok(Documents {
            config: open(&self.config)?,
            operational: open(&self.operational)?,
            system: open(&self.system)?,
            factory_default: open(&self.factory_default)?,
            simulate: open(&self.simulate)?,
        })
    }
}

impl Documents {
    /// Adds the bundled modules that they need, and mounts what the operational data describes.
    pub(super) fn modules(&self, compiler: Compiler) -> Compiler {
        let Self { config, system, factory_default, simulate, .. } = self;
        let has_patch =
            [config, system, factory_default, simulate].iter().any(|all| all.has_patch());
        let wanted = [
            (SYSTEM, !system.is_empty()),
            (FACTORY_DEFAULT, !factory_default.is_empty()),
            (SIMULATION, !simulate.is_empty()),
            ("ietf-yang-patch", has_patch),
        ];
        let names = wanted.into_iter().filter(|(_, is_wanted)| *is_wanted).map(|(name, _)| name);
        let compiler = names.fold(compiler, Compiler::module);
        self.operational.mount_data().fold(compiler, Compiler::mount_data)
    }
}

pub(super) struct Blueprint {
    pub(super) schema: Arc<Schema>,
    has_startup: bool,
    dynamic: Vec<Dynamic>,
    rules: Option<Tree>,
    system: Option<Tree>,
    factory_default: Option<Tree>,
    pub(super) config: Option<Tree>,
    pub(super) operational: Arc<Described>,
}

impl Blueprint {
    pub(super) fn new(
        options: &DataOptions,
        files: &Documents,
        schema: &Arc<Schema>,
    ) -> Result<Self, Failure> {
        let of_module = |name, files: &Files, system: Option<&Tree>| {
            let is_there = schema.modules().any(|own| own.name() == name && own.is_implemented());
            is_there.then(|| files.configuration(schema, system)).transpose()
        };
        let mut this = Self {
            schema: schema.clone(),
            has_startup: options.startup,
            dynamic: options.dynamic.clone(),
            rules: None,
            system: None,
            factory_default: None,
            config: None,
            operational: files.operational.operational(schema)?,
        };
        for (at, Dynamic { identity, .. }) in this.dynamic.iter().enumerate() {
            if identity.module() == Some(SIMULATION)
                || this.dynamic[..at].iter().any(|earlier| earlier.identity == *identity)
            {
                return Err(Failure::could_not_run(format_args!(
                    "--dynamic: there is {identity} already"
                )));
            }
        }
        this.try_out()
            .map_err(|error| Failure::could_not_run(format_args!("--dynamic: {error}")))?;
        // One part after the other, so that a fault is blamed on the files that bring it.
        this.rules = of_module(SIMULATION, &files.simulate, None)?;
        let rules = this.rules.as_ref().map_or(Ok(()), check_rules).and_then(|()| this.try_out());
        rules.map_err(|error| files.simulate.blame(schema, error))?;
        this.system = of_module(SYSTEM, &files.system, None)?;
        let system = this.system.as_ref();
        this.factory_default = of_module(FACTORY_DEFAULT, &files.factory_default, system)?;
        let config = (!files.config.is_empty())
            .then(|| files.config.configuration(schema, system))
            .transpose()?;
        if this.factory_default.is_some() {
            this.try_out()
                .map_err(|error| files.factory_default.and(&files.system).blame(schema, error))?;
        }
        this.config = config;
        this.try_out().map_err(|error| files.config.and(&files.system).blame(schema, error))?;
        Ok(this)
    }

    fn try_out(&self) -> yang_runtime::Result<()> {
        self.datastores()?.open().map(drop)
    }

    pub(super) fn has_rules(&self) -> bool {
        self.rules.is_some()
    }

    pub(super) fn datastores(&self) -> yang_runtime::Result<Builder> {
        let mut builder = Datastores::builder(&self.schema).startup(self.has_startup);
        // Inactive nodes go first, so that an inactive template is not applied.
        if self.schema.module("cargo-yang-inactive").is_some() {
            builder = builder.transformation(Inactive);
        }
        if self.schema.module("cargo-yang-templates").is_some() {
            builder = builder.transformation(Templates);
        }
        builder = self.rules.iter().try_fold(builder, with_rules)?;
        for Dynamic { identity, origin } in self.dynamic.iter().cloned() {
            builder = builder.dynamic(identity, origin);
        }
        builder = self.system.iter().cloned().fold(builder, Builder::system);
        builder = self.factory_default.iter().cloned().fold(builder, Builder::factory_default);
        Ok(self.config.iter().cloned().fold(builder, Builder::initial))
    }
}

/// Rules are valid by themselves, whatever other modules make mandatory.
fn check_rules(rules: &Tree) -> yang_runtime::Result<()> {
    let others = top_nodes(rules).into_iter().filter(|node| node.module().name() != SIMULATION);
    let others = others.map(|node| {
        let path = InstanceIdentifier::from_iter([Step::new(node.qname(), Predicate::None)]);
        Error::new(ErrorTag::UnknownElement, "this is no rule: give it with --config")
            .with_path(&path)
    });
    let is_ours = |fault: &Error| {
        let top = fault.path().and_then(|path| path.steps().first());
        top.is_some_and(|top| top.name().module() == Some(SIMULATION))
    };
    let faults = rules.validate(Content::Config).err().into_iter().flat_map(Error::split);
    Error::gather(others.chain(faults.filter(is_ours)))
}
