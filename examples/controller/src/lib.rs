//! The generated types of the example device.

yang_runtime::include_model!();
