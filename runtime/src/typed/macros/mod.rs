//! The implementations that generated declarations ask for.
//!
//! Every path in them is absolute, because a module may define its own `Option` or `Result`.

mod nodes;
mod values;

pub use values::{bit_names, identity, lend_identity, parse_bits};
