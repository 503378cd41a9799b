//! The stated limits. Passing a fixed one is E046; the others can be raised in the project's config.

use std::time::Duration;

pub const MIB: usize = 1024 * 1024;

/// A header, script or config file.
pub const FILE_BYTES: usize = 64 * MIB;
pub const DATABASE_BYTES: usize = 1024 * MIB;
/// One generated file, and one JSON text that a script builds.
pub const OUTPUT_BYTES: usize = 256 * MIB;
pub const HTTP_BODY_BYTES: usize = 16 * MIB;
pub const JSON_DEPTH: usize = 1000;
pub const TYPE_DEPTH: usize = 128;
/// Aliases can double a type's size at each level, so depth alone is no bound.
pub const TYPE_PARTS: usize = 20_000;

/// Enough for the depths above in an unoptimised build; untouched pages cost nothing.
pub const STACK_BYTES: usize = 64 * MIB;

#[derive(Clone, Copy, Debug, Hash)]
pub struct Limits {
    pub script_time: Duration,
    pub script_memory: usize,
    /// For all the requests of one call together.
    pub http_time: Duration,
    pub parse_time: Duration,
    pub format_time: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            script_time: Duration::from_secs(10),
            script_memory: 512 * MIB,
            http_time: Duration::from_secs(30),
            parse_time: Duration::from_secs(60),
            format_time: Duration::from_secs(60),
        }
    }
}
