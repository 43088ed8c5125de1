//! The world outside a script: its streams, its arguments, and what it is allowed to do.

/// Input, output and permissions.
#[derive(Debug, Default)]
pub struct Host {}
