//! Loads the compile database, from the cache while nothing that it was read from has changed.

use std::path::Path;

use super::{Context, Run};
use crate::compdb::{Database, HOW_TO_MAKE_ONE, Options, StoredDatabase, in_other_folders};
use crate::diagnostic::{Code, Diagnostic, Result};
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
            names_symbols: !self.config.link.is_empty(),
            configuration: self.target.as_ref().and_then(|target| target.configuration.clone()),
            command: self.target.as_ref().and_then(|target| target.command.clone()),
        };
        let (mut database, files) = (self.run.load_database(&options)?, &self.run.files);
        database.find_modules(|path| self.is_excluded(path), files, self.run.lex_cache());
        Ok(database)
    }

    /// Whether `excludes` has the file, or a folder around it.
    fn is_excluded(&self, path: &Path) -> bool {
        path.ancestors().any(|step| self.config.excludes.is_match(self.run.files.show(step)))
    }

    /// The results that come of a missing database do not show their cause. A project without a build needs none, so
    /// this warns only if there is one in another folder, or if a hook runs in a new clone.
    pub(super) fn missing_database(&self, database: &Database) -> Option<Diagnostic> {
        if database.path.is_some() || self.target.is_some() {
            return None;
        }
        let files = &self.run.files;
        let (message, help) = match &Vec::from_iter(in_other_folders(files).iter().map(|path| files.show(path)))[..] {
            [] if !self.run.options.is_hook => return None,
            [] => (
                "there is no compile database",
                format!("configure the build, and name its folder with -p. {HOW_TO_MAKE_ONE}"),
            ),
            found => (
                "no compile database is named",
                format!("name one with -p, or as `database` in .codegen/config.yaml: {}", found.join(", ")),
            ),
        };
        let message = format!("{message}, so headers are parsed without the build's flags");
        Some(Diagnostic::new(Code::NoDatabase, message).with_help(help))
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
