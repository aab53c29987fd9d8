//! Opening the datastores.

use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use yang_schema::{QName, Schema};

use super::applying::applied::Applied;
use super::configuration::stages::{Cause, ConfigStages};
use super::configuration::transact::WriterState;
use super::configuration::transform::Transformation;
use super::names::{Datastore, Origin};
use super::operational::with_state::WithState;
use super::snapshot::{LastOperational, Snapshot, State};
use super::storage::{Hook, Migration, Storage, Store, Stored};
use super::{Datastores, Shared, names, task};
use crate::base::error::Result;
use crate::tree::{Branch, Tree};

/// What stays as it is once the datastores are open.
pub(crate) struct Settings {
    pub(crate) schema: Arc<Schema>,
    pub(crate) has_startup: bool,
    /// An earlier one overrides a later one.
    pub(crate) dynamic: Vec<(Datastore, Origin)>,
    /// What dynamic datastores hold at the start, if not nothing.
    pub(crate) seeds: Vec<(Datastore, Tree)>,
    /// What `<system>` holds at the start.
    pub(crate) system: Option<Tree>,
    pub(crate) factory_default: Option<Tree>,
    pub(crate) transformations: Vec<Box<dyn Transformation>>,
    pub(crate) timeout: Duration,
    pub(crate) opened: SystemTime,
    pub(crate) merged: Mutex<LastOperational>,
    pub(crate) with_state: Mutex<WithState>,
}

impl Settings {
    pub(crate) fn dynamic_index(&self, datastore: &Datastore) -> Option<usize> {
        self.dynamic.iter().position(|(found, _)| found == datastore)
    }

    /// A device without any configuration may start, even if its schema has mandatory nodes.
    pub(crate) fn cause_of_boot(running: &Tree, system: Option<&Tree>) -> Cause {
        let is_blank = running.is_empty() && system.is_none_or(Tree::is_empty);
        if is_blank { Cause::Restoration } else { Cause::Request }
    }

    fn boot(&self, tree: &Tree) -> Result<ConfigStages> {
        let (system, empty) = (self.system.as_ref(), ConfigStages::empty(self));
        empty.anew(self, tree.clone(), system, Self::cause_of_boot(tree, system))
    }

    pub(crate) fn check_bootable(&self, tree: &Tree) -> Result<()> {
        self.boot(tree).map(drop)
    }
}

/// The options of [`Datastores`].
pub struct Builder {
    settings: Settings,
    storage: Option<Box<dyn Storage>>,
    migration: Option<Hook>,
    initial: Option<Tree>,
}

impl Datastores {
    /// Datastores for a schema. Without further options they live in memory.
    pub fn builder(schema: &Arc<Schema>) -> Builder {
        let settings = Settings {
            schema: schema.clone(),
            has_startup: false,
            dynamic: Vec::new(),
            seeds: Vec::new(),
            system: None,
            factory_default: None,
            transformations: Vec::new(),
            timeout: Duration::from_secs(30),
            opened: SystemTime::now(),
            merged: Mutex::default(),
            with_state: Mutex::default(),
        };
        Builder { settings, storage: None, migration: None, initial: None }
    }
}

impl Builder {
    /// Keeps `<running>` and `<startup>` there.
    #[must_use]
    pub fn storage(self, storage: impl Storage) -> Self {
        Self { storage: Some(Box::new(storage)), ..self }
    }

    /// Called if what is stored does not fit the schema any more.
    #[must_use]
    pub fn migration(
        self,
        hook: impl FnOnce(&mut Migration) -> Result<()> + Send + 'static,
    ) -> Self {
        Self { migration: Some(Box::new(hook)), ..self }
    }

    /// Whether there is a distinct `<startup>`, which `<running>` is then loaded from.
    #[must_use]
    pub fn startup(mut self, has_startup: bool) -> Self {
        self.settings.has_startup = has_startup;
        self
    }

    /// Adds a dynamic configuration datastore, whose identity is derived from `ds:dynamic`. It is
    /// not stored. It overrides `<intended>`, and the dynamic datastores that are added after it.
    #[must_use]
    pub fn dynamic(mut self, identity: impl Into<QName>, origin: Origin) -> Self {
        self.settings.dynamic.push((Datastore::Dynamic(identity.into()), origin));
        self
    }

    /// Adds `<system>`, with this content until [`Datastores::set_system`]. `<intended>` is then
    /// `<running>` laid over it, and only that has to be valid. For clients to name it, the schema
    /// needs `ietf-system-datastore`.
    #[must_use]
    pub fn system(mut self, configuration: Tree) -> Self {
        self.settings.system = Some(configuration);
        self
    }

    /// Adds `<factory-default>`, which [`Session::factory_reset`](super::Session::factory_reset)
    /// restores. Unless there is an [`initial`](Self::initial) configuration, it is that too. For
    /// clients to name it, the schema needs `ietf-factory-default`.
    #[must_use]
    pub fn factory_default(mut self, configuration: Tree) -> Self {
        self.settings.factory_default = Some(configuration);
        self
    }

    /// Adds a step on the way from `<running>` to `<intended>`.
    #[must_use]
    pub fn transformation(mut self, transformation: impl Transformation) -> Self {
        self.settings.transformations.push(Box::new(transformation));
        self
    }

    /// The configuration to start with if none is stored.
    #[must_use]
    pub fn initial(self, configuration: Tree) -> Self {
        Self { initial: Some(configuration), ..self }
    }

    /// How long a subscriber or provider may take to answer. The default is 30 seconds.
    #[must_use]
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.settings.timeout = timeout;
        self
    }

    /// Loads the configuration. A commit that was not confirmed is rolled back.
    ///
    /// # Errors
    ///
    /// If the store is damaged or does not fit the schema, which leaves it untouched; if the
    /// initial or the factory's configuration is invalid; or if the schema lacks an identity that
    /// was named.
    pub fn open(self) -> Result<Datastores> {
        let Self { mut settings, storage, migration, initial } = self;
        for tree in [&mut settings.system, &mut settings.factory_default].into_iter().flatten() {
            *tree = tree.rebound(&settings.schema)?;
            tree.drop_reported(Branch::empty());
        }
        settings.factory_default.iter().try_for_each(|tree| settings.check_bootable(tree))?;
        let initial = initial.or_else(|| settings.factory_default.clone());
        let schema = &settings.schema;
        for (datastore, origin) in &settings.dynamic {
            names::require_derived(schema, &datastore.identity(), "ietf-datastores:dynamic")?;
            origin.check(schema)?;
        }
        let accept = |stored: &Stored| {
            let running = stored.rollback.as_ref().unwrap_or(&stored.running);
            std::iter::once(running)
                .chain(&stored.startup)
                .try_for_each(|tree| settings.check_bootable(tree))
        };
        let opened =
            storage.map(|storage| Store::open(storage, schema, migration, &accept)).transpose()?;
        let (store, stored) = opened.unzip();
        let (mut running, mut startup) = match stored.flatten() {
            Some(Stored { running, startup, rollback }) => (rollback.unwrap_or(running), startup),
            None => {
                (initial.map_or_else(|| Ok(Tree::new(schema)), |tree| tree.rebound(schema))?, None)
            }
        };
        startup
            .iter_mut()
            .chain([&mut running])
            .for_each(|tree| tree.drop_reported(Branch::empty()));
        let running =
            if settings.has_startup { startup.get_or_insert(running).clone() } else { running };
        let config = settings.boot(&running)?;
        let mut writer = WriterState { store, subscriptions: Vec::new(), unconfirmed: None };
        writer.save(&Stored { running, startup: startup.clone(), rollback: None })?;
        let state = State {
            applied: Applied::new(config.wanted.tree.clone()),
            config,
            candidate: None,
            startup,
            serial: Default::default(),
            imposed: Default::default(),
            supplied: Default::default(),
            derivation: None,
            providers: Arc::default(),
            number: 0,
            modified: Default::default(),
        };
        let settings = Arc::new(settings);
        Ok(Datastores(Arc::new(Shared {
            current: Mutex::new(Snapshot::new(settings.clone(), state)),
            settings,
            watchers: Mutex::default(),
            observers: Mutex::default(),
            writer: Arc::new(writer.into()),
            locks: Mutex::default(),
            sessions: 1.into(),
            spawner: Mutex::new(task::on_a_thread()),
        })))
    }
}

/// Gives a dynamic datastore its content at the start, and after a factory reset.
pub fn seeded(mut builder: Builder, datastore: Datastore, content: Tree) -> Builder {
    builder.settings.seeds.push((datastore, content));
    builder
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").finish_non_exhaustive()
    }
}
