#![no_main]

use codegen_fuzz::patch;
use codegen_fuzz::source::anchors::scan;

/// With `count` blocks in each whole anchor.
fn patched(header: &[u8], count: usize) -> Vec<u8> {
    let anchors = scan(header).anchors;
    let whole = anchors.iter().filter(|anchor| anchor.unpaired.is_none());
    let fillings: Vec<_> =
        whole.map(|anchor| (anchor, vec![patch::block_text("x /*", anchor, header); count])).collect();
    patch::apply(header, &fillings)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let found = scan(bytes);
    assert_eq!(found.hand_written(bytes).len(), bytes.len());
    if found.anchors.iter().all(|anchor| anchor.unpaired.is_none()) {
        let once = patched(bytes, 2);
        assert_eq!(scan(&once).anchors.len(), found.anchors.len());
        assert_eq!(patched(&once, 2), once);
        assert_eq!(scan(&patched(&once, 0)).anchors.len(), found.anchors.len());
    }
});
