//! Decaf's one built-in. It prints only integers and strings, which look the same in every style.

use super::builtin::builtins;
use super::display::print;
use super::{Style, Value};

builtins! {
    "%print" (1, 1) => |engine, args| print(engine, &args[0], Style::Cvm, "\n").map(|()| Value::NIL),
}
