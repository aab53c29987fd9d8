//! x
mod model { yang_runtime::include_model!(); }
