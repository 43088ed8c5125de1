//! Weft is a stack virtual machine for dynamic languages.

mod bytecode;
mod lang;
mod library;
mod source;
mod tree;
