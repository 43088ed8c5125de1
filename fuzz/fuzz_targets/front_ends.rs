//! Every front end on raw bytes.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| weft::fuzz::targets::front_ends(bytes));
