//! The modules that A# imports by a name such as `std:json`. Each is a feature of the crate, and is empty without it.

#[cfg_attr(feature = "csv", path = "csv/mod.rs")]
#[cfg_attr(not(feature = "csv"), path = "absent.rs")]
pub(super) mod csv;
#[cfg_attr(not(feature = "image"), path = "absent.rs")]
pub(super) mod image;
#[cfg_attr(not(feature = "json"), path = "absent.rs")]
pub(super) mod json;
#[cfg_attr(feature = "regex", path = "regex/mod.rs")]
#[cfg_attr(not(feature = "regex"), path = "absent.rs")]
pub(super) mod regex;

/// The names of all of them, whether this build has them or not.
pub const STANDARD_MODULES: [&str; 4] = ["std:json", "std:csv", "std:regex", "std:image"];
