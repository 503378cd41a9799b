fn main() {
    // `include_dir!` notices edits to the bundled rules, but not files that come or go.
    println!("cargo::rerun-if-changed=rules");
}
