#![no_main]

// The reader catches one panic of osmpbf, at which libFuzzer's hook would abort. Any other still ends the run.
libfuzzer_sys::fuzz_target!(init: drop(std::panic::take_hook()), |bytes: &[u8]| slotwise_fuzz::checks::extract(bytes));
