#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| satis::cli::fuzzing::hoa(bytes));
