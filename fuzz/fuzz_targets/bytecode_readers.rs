//! Every bytecode reader, and the assembler, on raw bytes.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| weft::fuzz::targets::bytecode_readers(bytes));
