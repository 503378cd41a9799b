//! Loads the compile database, from the cache while nothing that it was read from has changed.

use super::{Context, Run};
use crate::compdb::{Database, Options, StoredDatabase};
use crate::diagnostic::Result;
use crate::files::{Files, Observation};
use crate::hash::Digest;
use crate::memo::Storage;

const FOLDER: &str = "databases";
/// One for each set of options that shares the cache folder.
const MOST_KEPT: usize = 4;
/// A smaller database is read in a few milliseconds.
const FEWEST_ENTRIES: usize = 500;

impl Context<'_> {
    pub(super) fn database(&self) -> Result<Database> {
        let options = Options {
            path: self.run.options.database.clone().or_else(|| self.config.database.clone()),
            added: [
                &self.config.added_flags[..],
                &self.run.options.compiler_flags,
                self.target.as_ref().map_or(&[], |target| &target.flags),
            ]
            .concat(),
            dropped: self.config.dropped_flags.clone(),
            libclang_macros: self.config.libclang_macros.clone(),
            libraries: self.config.libraries.clone(),
            configuration: self.target.as_ref().and_then(|target| target.configuration.clone()),
            command: self.target.as_ref().and_then(|target| target.command.clone()),
        };
        self.run.load_database(&options)
    }
}

impl Run {
    fn load_database(&self, options: &Options) -> Result<Database> {
        let name = format!("{FOLDER}/{}", Digest::of_value(&(self.files.root(), options)));
        if let Some((observations, stored)) = self.store.load::<(Vec<Observation>, StoredDatabase)>(&name)
            && self.files.confirm(&observations)
        {
            self.log.reporter.note("the compile database is as it was");
            return Ok(stored.into());
        }
        // These notes hold just what the database rests on.
        let files = Files::new(self.files.root().to_owned());
        let database = Database::load(options, &files);
        let (is_repeatable, observations) = (files.observations().is_some(), files.all_observations());
        if !self.files.confirm(&observations) || !is_repeatable {
            self.files.mark_unrepeatable();
        } else if let Some(database) = database.as_ref().ok().filter(|found| found.entry_count() >= FEWEST_ENTRIES) {
            self.store.save(&name, &(observations, StoredDatabase::from(database)));
            self.store.trim(FOLDER, MOST_KEPT);
        }
        database
    }
}
