//! How much a client may ask of the server.

use std::time::Duration;

macro_rules! limits {
    ($($(#[$doc:meta])* $name:ident, $setter:ident: $ty:ty = $default:expr;)*) => {
        /// How much a client may ask of the server. Past a limit, it is refused while others go on.
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub struct Limits {
            $($name: $ty),*
        }

        impl Default for Limits {
            fn default() -> Self {
                Self { $($name: $default),* }
            }
        }

        impl Limits {
            /// The default limits.
            pub fn new() -> Self {
                Self::default()
            }

            $(
                $(#[$doc])*
                pub fn $name(&self) -> $ty {
                    self.$name
                }

                #[doc = concat!("Sets [`", stringify!($name), "`](Self::", stringify!($name), ").")]
                #[must_use]
                pub fn $setter(self, $name: $ty) -> Self {
                    Self { $name, ..self }
                }
            )*
        }
    };
}

limits! {
    /// The bytes in one message; 256 MiB by default.
    message_size, with_message_size: usize = 256 << 20;
    /// The levels of elements in one message; 128 by default.
    nesting, with_nesting: usize = 128;
    /// The connections that each listener has open at once; 256 by default.
    connections, with_connections: usize = 256;
    /// The time from connecting to being logged in; 30 s by default.
    login_time, with_login_time: Duration = Duration::from_secs(30);
    /// The [work](yang_runtime::Query::max_work) of one filter, of any kind; 10 million by default.
    xpath_work, with_xpath_work: u64 = 10_000_000;
    /// The calls of `compare` and `datastore-diff` by one user in any minute; 120 by default.
    compare_rate, with_compare_rate: u32 = 120;
    /// The longest dampening period of a `compare`; 10 minutes by default.
    dampening, with_dampening: Duration = Duration::from_secs(600);
    /// The time that the application's handler of an RPC or action has; 60 s by default.
    handler_time, with_handler_time: Duration = Duration::from_secs(60);
    /// The subscriptions of all clients at once; 4,096 by default.
    subscriptions, with_subscriptions: usize = 4096;
    /// The shortest period of a subscription; 100 ms by default.
    shortest_period, with_shortest_period: Duration = Duration::from_millis(100);
    /// The events that each stream keeps, for replay and for slow receivers; 4,096 by default.
    replay_log, with_replay_log: usize = 4096;
    /// The bytes of notifications that wait for one receiver; 16 MiB by default.
    receiver_queue, with_receiver_queue: usize = 16 << 20;
    /// How long a subscription may stay suspended, or unfetched over RESTCONF; 5 minutes by default.
    suspension_time, with_suspension_time: Duration = Duration::from_secs(300);
}
