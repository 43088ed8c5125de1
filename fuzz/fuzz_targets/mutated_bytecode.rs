//! Senseless bytecode that passes the verifier, run within limits.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| weft::fuzz::targets::mutated_bytecode(bytes));
