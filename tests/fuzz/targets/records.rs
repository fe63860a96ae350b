#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| varco::internal::lab::fuzz::records(input));
