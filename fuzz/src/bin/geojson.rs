#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| celldevs_fuzz::read("geojson", bytes));
