//! Finds the module that a path in `require` leads to, as standard Luau does.

use std::path::{Path, PathBuf};

use mlua::Lua;

use super::Program;
use super::chunk::BOOTSTRAP_NAME;
use crate::files::paths;

/// A script's path without its extension. `x/init.luau` is the module `x`.
fn module_path(script: &str) -> &str {
    let stem = script.strip_suffix(".luau").unwrap_or(script);
    stem.strip_suffix("/init").unwrap_or(stem)
}

/// The path of the script that called `require`, perhaps through `pcall`.
fn caller(lua: &Lua) -> Option<String> {
    let name = |debug: &mlua::debug::Debug| Some(debug.source().source?.strip_prefix('@')?.to_owned());
    (0..).map_while(|level| lua.inspect_stack(level, name)).flatten().find(|name| name != BOOTSTRAP_NAME)
}

/// The name of the module. `./x` and `../x` start at the folder around the calling module, and `@self/x` inside it.
pub(super) fn find_by_path(lua: &Lua, program: &Program, path: &str) -> Option<String> {
    let caller = PathBuf::from(module_path(&caller(lua)?));
    let whole = match path.strip_prefix("@self/") {
        Some(inside) => caller.join(inside),
        None => caller.parent().unwrap_or(Path::new("")).join(path),
    };
    let wanted = paths::text(&paths::normalize(&whole));
    let mut modules = program.helpers.iter().chain(&program.host.modules);
    modules.find(|(_, (script, _))| module_path(&script.path) == module_path(&wanted)).map(|(name, _)| name.clone())
}
