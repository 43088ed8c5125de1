//! The VM against the reference, on programs that the input chooses.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| weft::fuzz::targets::differential(bytes));
