//! What the runtime works out about a schema, each part when it is first needed.

use std::sync::OnceLock;

use yang_schema::__private::methods::*;
use yang_schema::Schema;

use crate::codec::Outlines;
use crate::xpath::analysis::Analysis;

pub(crate) struct Companion {
    pub(crate) analysis: OnceLock<Analysis>,
    pub(crate) outlines: Outlines,
}

impl Companion {
    pub(crate) fn of(schema: &Schema) -> &Self {
        schema
            .companion(|| Self { analysis: OnceLock::new(), outlines: Outlines::new(schema) })
            .expect("only the runtime gives a schema a companion")
    }
}
