//! Locks, the candidate, confirmed commits, `<startup>` and restarts as one state machine, written
//! from RFC 6241. The server is held to it over seeded random sequences.

use std::collections::BTreeMap;
use std::time::Duration;

use fastrand::Rng;
use yang_runtime::datastore::{Datastore, Datastores, MemoryStorage, Storage};
use yang_server::{Server, Session, User};

use crate::{Device, SCHEMA, seeds};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Store {
    Running,
    Candidate,
    Startup,
}
use Store::{Candidate, Running, Startup};

/// One of three clients, each of which has one session at a time.
type Client = usize;
/// The one leaf that is configured, whose values are never used twice; 0 for none.
type Config = u32;
type Token = u8;

#[derive(Clone, Copy, Debug)]
enum Step {
    Lock(Store),
    Unlock(Store),
    Edit(Store, Config),
    Copy {
        from: Store,
        to: Store,
    },
    DeleteStartup,
    Discard,
    Commit {
        follows: Option<Token>,
    },
    ConfirmedCommit {
        follows: Option<Token>,
        persist: Option<Token>,
    },
    /// A confirmed commit whose time runs out.
    LateCommit,
    Cancel(Option<Token>),
    Close,
    KillNext,
    Restconf(Config),
    /// The power fails: no session gets to close.
    Restart,
}

#[derive(Clone, Debug)]
struct Waiting {
    before: Config,
    client: Option<Client>,
    token: Option<Token>,
}

#[derive(Clone, Debug, Default)]
struct Model {
    running: Config,
    /// `None` while it has no changes.
    candidate: Option<Config>,
    startup: Config,
    has_startup: bool,
    locks: BTreeMap<Store, Client>,
    waiting: Option<Waiting>,
}

fn require(holds: bool) -> Option<()> {
    holds.then_some(())
}

impl Model {
    fn get(&self, store: Store) -> Option<Config> {
        match store {
            Running => Some(self.running),
            Candidate => self.candidate.or(Some(self.running)),
            Startup => self.has_startup.then_some(self.startup),
        }
    }

    /// Section 7.5.
    fn is_free(&self, store: Store, client: Option<Client>) -> Option<()> {
        self.get(store)?;
        require(self.locks.get(&store).is_none_or(|&holder| Some(holder) == client))
    }

    /// Section 8.4.1: a rollback must undo no one else's change, and leave nothing behind.
    fn write(&mut self, store: Store, config: Config, client: Option<Client>) -> Option<()> {
        self.is_free(store, client)?;
        match (store, &self.waiting) {
            (Candidate, _) => self.candidate = Some(config).filter(|&new| new != self.running),
            (Running, None) => self.running = config,
            (Running, Some(waiting)) if client.is_some() && waiting.client == client => {
                self.running = config
            }
            (Startup, None) => self.startup = config,
            _ => return None,
        }
        Some(())
    }

    /// Section 8.4.1: by its token if it has one, and otherwise only by its own session.
    fn may_follow(&self, client: Client, token: Option<Token>) -> Option<()> {
        require(match &self.waiting {
            Some(waiting) => {
                waiting.token == token && (token.is_some() || waiting.client == Some(client))
            }
            None => token.is_none(),
        })
    }

    /// Sections 8.3.4.1 and 8.4.5.1. Returns what a rollback would restore.
    fn commit(&mut self, client: Client, follows: Option<Token>) -> Option<Config> {
        self.is_free(Running, Some(client))?;
        self.is_free(Candidate, Some(client))?;
        self.may_follow(client, follows)?;
        let before = self.waiting.take().map_or(self.running, |waiting| waiting.before);
        self.running = self.candidate.take().unwrap_or(self.running);
        Some(before)
    }

    fn roll_back(&mut self) -> Option<()> {
        self.running = self.waiting.take()?.before;
        Some(())
    }

    /// Section 8.3.5.2.
    fn unlock(&mut self, store: Store, client: Client) -> Option<()> {
        require(self.locks.get(&store) == Some(&client))?;
        self.locks.remove(&store);
        self.candidate = self.candidate.filter(|_| store != Candidate);
        Some(())
    }

    /// Sections 7.8, 7.9 and 8.4.1.
    fn end(&mut self, client: Client) {
        for store in [Running, Candidate, Startup] {
            self.unlock(store, client);
        }
        match self.waiting.as_mut().filter(|waiting| waiting.client == Some(client)) {
            Some(waiting) if waiting.token.is_some() => waiting.client = None,
            Some(_) => _ = self.roll_back(),
            None => {}
        }
    }

    /// The next state, or `None` if the step is refused.
    fn after(mut self, client: Client, step: Step) -> Option<Self> {
        let own = Some(client);
        match step {
            Step::Lock(store) => {
                self.is_free(store, None)?;
                require(store != Candidate || self.candidate.is_none())?;
                require(
                    store != Running || self.waiting.as_ref().is_none_or(|it| it.client == own),
                )?;
                self.locks.insert(store, client);
            }
            Step::Unlock(store) => self.unlock(store, client)?,
            Step::Edit(store, config) => self.write(store, config, own)?,
            Step::Copy { from, to } => {
                self.write(to, self.get(from).filter(|_| from != to)?, own)?
            }
            Step::DeleteStartup => self.write(Startup, 0, own)?,
            Step::Discard => self.write(Candidate, self.running, own)?,
            Step::Commit { follows } => _ = self.commit(client, follows)?,
            Step::ConfirmedCommit { follows, persist } => {
                let before = self.commit(client, follows)?;
                self.waiting = Some(Waiting { before, client: own, token: persist.or(follows) });
            }
            Step::LateCommit => self.running = self.commit(client, None)?,
            Step::Cancel(token) => {
                self.is_free(Running, own)?;
                self.may_follow(client, token)?;
                self.roll_back()?;
            }
            Step::Close => self.end(client),
            Step::KillNext => self.end((client + 1) % 3),
            // RFC 8040 section 1.4.
            Step::Restconf(config) => {
                self.write(Running, config, None)?;
                if self.has_startup {
                    self.write(Startup, config, None)?;
                }
            }
            // Sections 8.4.1 and 8.7.1.
            Step::Restart => {
                self.roll_back();
                let running = self.get(Startup).unwrap_or(self.running);
                self = Self { running, candidate: None, locks: BTreeMap::new(), ..self };
            }
        }
        Some(self)
    }
}

struct Real {
    sessions: [Session; 3],
    device: Device,
    storage: MemoryStorage,
    has_startup: bool,
}

impl Real {
    fn start(storage: MemoryStorage, has_startup: bool) -> Self {
        let datastores = Datastores::builder(&SCHEMA).storage(storage.clone()).startup(has_startup);
        let device = Device::of(Server::builder(datastores.open().unwrap()));
        let sessions = [(); 3].map(|()| device.server.session(User::new("admin")));
        Self { sessions, device, storage, has_startup }
    }

    fn get(&self, store: Store) -> Option<Config> {
        let datastore =
            [Datastore::Running, Datastore::Candidate, Datastore::Startup][store as usize].clone();
        let tree = self.device.server.datastores().snapshot().get(&datastore).ok()?;
        let label =
            tree.value("/rack:rack/label".parse::<yang_runtime::InstanceIdentifier>().unwrap());
        Some(label.unwrap().map_or(0, |label| label.to_string().parse().unwrap()))
    }

    /// Whether the server accepts the step.
    fn take(&mut self, client: Client, step: Step) -> bool {
        let name = |store| format!("<{store:?}/>").to_lowercase();
        let leaf = |name, token: Option<Token>| {
            token.map_or(String::new(), |it| format!("<{name}>{it}</{name}>"))
        };
        let next = (client + 1) % 3;
        let (operation, parameters) = match step {
            Step::Lock(store) => ("lock", format!("<target>{}</target>", name(store))),
            Step::Unlock(store) => ("unlock", format!("<target>{}</target>", name(store))),
            Step::Edit(store, config) => {
                let rack = format!("<rack xmlns='urn:example:rack'><label>{config}</label></rack>");
                ("edit-config", format!("<target>{}</target><config>{rack}</config>", name(store)))
            }
            Step::Copy { from, to } => (
                "copy-config",
                format!("<target>{}</target><source>{}</source>", name(to), name(from)),
            ),
            Step::DeleteStartup => ("delete-config", "<target><startup/></target>".into()),
            Step::Discard => ("discard-changes", String::new()),
            Step::Commit { follows } => ("commit", leaf("persist-id", follows)),
            Step::ConfirmedCommit { follows, persist } => (
                "commit",
                format!("<confirmed/>{}{}", leaf("persist", persist), leaf("persist-id", follows)),
            ),
            Step::LateCommit => {
                ("commit", "<confirmed/><confirm-timeout>1</confirm-timeout>".into())
            }
            Step::Cancel(token) => ("cancel-commit", leaf("persist-id", token)),
            Step::Close => ("close-session", String::new()),
            Step::KillNext => {
                ("kill-session", format!("<session-id>{}</session-id>", self.sessions[next].id()))
            }
            Step::Restconf(config) => {
                let body = format!(r#"{{"rack:label": "{config}"}}"#);
                return self.device.admin.json("PUT data/rack:rack/label", &body).status < 300;
            }
            Step::Restart => {
                let mut disk = MemoryStorage::new();
                self.storage
                    .read(&mut |key, value| disk.write(&[(key, Some(value))]).unwrap())
                    .unwrap();
                *self = Self::start(disk, self.has_startup);
                return true;
            }
        };
        let call = |request: &str| self.device.call(&self.sessions[client], request);
        let is_accepted = call(&format!("<{operation}>{parameters}</{operation}>")).is_ok();
        let ended = match step {
            Step::Close => client,
            Step::KillNext => next,
            Step::LateCommit if is_accepted => return self.has_rolled_back(client),
            _ => return is_accepted,
        };
        self.sessions[ended] = self.device.server.session(User::new("admin"));
        is_accepted
    }

    /// Waits for the timer. Only after that may a stranger write to `<running>`.
    fn has_rolled_back(&self, client: Client) -> bool {
        let session = self.device.server.datastores().session();
        let is_over = || {
            let lock = self
                .device
                .call(&self.sessions[client], "<unlock><target><running/></target></unlock>");
            let is_free = self
                .device
                .runtime
                .block_on(session.update(&Datastore::Running, |_| Ok(())))
                .is_ok();
            if lock.is_ok() {
                self.device
                    .call(&self.sessions[client], "<lock><target><running/></target></lock>")
                    .unwrap();
            }
            is_free
        };
        (0..600).any(|_| {
            std::thread::sleep(Duration::from_millis(100));
            is_over()
        })
    }
}

fn random_step(rng: &mut Rng, config: Config) -> Step {
    let store = |rng: &mut Rng| [Running, Candidate, Startup][rng.usize(..3)];
    let token = |rng: &mut Rng| rng.bool().then(|| rng.u8(..2));
    match rng.u8(..200) {
        0..20 => Step::Lock(store(rng)),
        20..50 => Step::Unlock(store(rng)),
        50..65 => Step::Edit(Running, config),
        65..95 => Step::Edit(Candidate, config),
        95..115 => Step::Copy { from: store(rng), to: store(rng) },
        115..118 => Step::DeleteStartup,
        118..123 => Step::Discard,
        123..138 => Step::Commit { follows: token(rng) },
        138..163 => Step::ConfirmedCommit { follows: token(rng), persist: token(rng) },
        163..173 => Step::Cancel(token(rng)),
        173..181 => Step::Close,
        181..187 => Step::KillNext,
        187..196 => Step::Restconf(config),
        196 if rng.u8(..4) == 0 => Step::LateCommit,
        _ => Step::Restart,
    }
}

#[test]
fn the_server_follows_the_model() {
    let mut verdicts = BTreeMap::<_, [usize; 2]>::new();
    for (seed, mut rng) in seeds(30) {
        let mut model = Model { has_startup: rng.bool(), ..Model::default() };
        let (mut real, mut story) =
            (Real::start(MemoryStorage::new(), model.has_startup), Vec::new());
        for config in 1..=150 {
            let (client, step) = (rng.usize(..3), random_step(&mut rng, config));
            story.push((client, step));
            let (next, is_accepted) = (model.clone().after(client, step), real.take(client, step));
            assert_eq!(is_accepted, next.is_some(), "seed {seed}: {story:?}\nin {model:?}");
            model = next.unwrap_or(model);
            for store in [Running, Candidate, Startup] {
                assert_eq!(
                    real.get(store),
                    model.get(store),
                    "seed {seed}: {store:?} after {story:?}"
                );
            }
            let kind = format!("{step:?}").split(['(', ' ']).next().unwrap().to_owned();
            verdicts.entry(kind).or_default()[usize::from(is_accepted)] += 1;
        }
    }
    let is_tried = |counts: &[usize; 2]| counts[1] > 0;
    assert!(verdicts.len() == 14 && verdicts.values().all(is_tried), "{verdicts:?}");
}
