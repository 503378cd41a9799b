#![no_main]

use codegen_fuzz::split::Quoting;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let command = String::from_utf8_lossy(bytes);
    let _ = Quoting::of(&command, &command);
    for quoting in [Quoting::Posix, Quoting::Windows] {
        let words = quoting.split(&command).unwrap_or_default();
        assert!(words.iter().map(String::len).sum::<usize>() <= command.len());
    }
});
