//! macOS has no `/usr/include`: its headers lie in an SDK, which Apple's compiler finds and libclang does not.

use std::path::PathBuf;

use crate::files::Machine;
use crate::platform::System;

/// In the order in which `xcrun` looks.
const PLACES: &[&str] = &[
    "$SDKROOT",
    "$DEVELOPER_DIR/Platforms/MacOSX.platform/Developer/SDKs/MacOSX.sdk",
    "$DEVELOPER_DIR/SDKs/MacOSX.sdk",
    "/var/db/xcode_select_link/Platforms/MacOSX.platform/Developer/SDKs/MacOSX.sdk",
    "/var/db/xcode_select_link/SDKs/MacOSX.sdk",
    "/Applications/Xcode.app/Contents/Developer/Platforms/MacOSX.platform/Developer/SDKs/MacOSX.sdk",
    "/Library/Developer/CommandLineTools/SDKs/MacOSX.sdk",
];

/// For a compiler that was not asked. Without a `target` it builds for this machine.
pub fn default_sdk(target: Option<&str>, machine: &Machine) -> Option<PathBuf> {
    let is_for_macos = target.is_none_or(|target| target.contains("-darwin") || target.contains("-macos"));
    let places = PLACES.iter().filter(|_| machine.system == System::MacOs && is_for_macos);
    places.flat_map(|pattern| machine.folders(pattern)).find(|sdk| machine.files.is_folder(&sdk.join("usr/include")))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::Files;

    #[test]
    fn the_chosen_sdk_comes_before_the_installed_one() {
        let scratch = tempfile::tempdir().unwrap();
        let files = Files::new(scratch.path().to_owned());
        let installed = "Library/Developer/CommandLineTools/SDKs/MacOSX.sdk";
        let paths = [&*format!("{installed}/usr/include/stdio.h"), "own.sdk/usr/include/stdio.h"];
        for (system, variables, target, expected) in [
            (System::MacOs, &[("SDKROOT", "absent")], None, Some(installed)),
            (System::MacOs, &[("SDKROOT", "own.sdk")], Some("arm64-apple-macosx"), Some("own.sdk")),
            (System::MacOs, &[("SDKROOT", "own.sdk")], Some("arm-none-eabi"), None),
            (System::Linux, &[("SDKROOT", "own.sdk")], None, None),
        ] {
            let found = default_sdk(target, &Machine::mock(system, &paths, variables, &files));
            assert_eq!(found, expected.map(|path| files.root().join(path)));
        }
    }
}
