//! A database in the form that the cache keeps, in which each distinct command stands once.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::command::Command;
use super::database::{Database, Entry};

#[derive(Serialize, Deserialize)]
pub struct StoredDatabase {
    path: Option<PathBuf>,
    commands: Vec<Arc<Command>>,
    /// Each source with the index of its command, or with what is wrong with that.
    entries: Vec<(PathBuf, Result<usize, String>)>,
    fallback: usize,
}

impl From<&Database> for StoredDatabase {
    fn from(database: &Database) -> Self {
        let indexes: FxHashMap<_, usize> = database.commands.iter().map(Arc::as_ptr).zip(0..).collect();
        let index_of = |command: &Arc<Command>| indexes[&Arc::as_ptr(command)];
        let entry = |entry: &Entry| (entry.source.clone(), entry.command.as_ref().map(index_of).map_err(String::clone));
        Self {
            path: database.path.clone(),
            commands: database.commands.clone(),
            entries: database.entries.iter().map(entry).collect(),
            fallback: index_of(&database.fallback),
        }
    }
}

impl From<StoredDatabase> for Database {
    fn from(StoredDatabase { path, commands, entries, fallback }: StoredDatabase) -> Self {
        let entry = |(source, index): (PathBuf, Result<usize, String>)| Entry {
            source,
            command: index.map(|index| commands[index].clone()),
        };
        Self {
            path,
            entries: entries.into_iter().map(entry).collect(),
            fallback: commands[fallback].clone(),
            commands,
            modules: Arc::default(),
        }
    }
}
