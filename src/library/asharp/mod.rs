//! The built-in functions of A#. Lox shares all but those in `added`, though its maths functions do not take strings.

pub(super) mod added;
pub(super) mod maths;
pub(super) mod system;
pub(super) mod values;
