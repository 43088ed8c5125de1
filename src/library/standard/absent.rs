//! What stands for a module whose feature is off.
#![allow(clippy::duplicate_mod, reason = "it stands for each of them")]

crate::library::builtin::builtins! {}
