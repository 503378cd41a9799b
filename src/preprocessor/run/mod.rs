//! Goes through the steps of a translation unit as the compiler would.

mod findings;

use std::num::NonZeroU64;

use rustc_hash::{FxHashMap, FxHashSet};

use super::condition;
use super::expand::{Expander, Macro, Macros, Name, Word, hash_of, name_of};
use super::layouts::Layouts;
use super::outcome::{Brace, Memo, Outcome, outcome_of};
use super::program::Program;
use super::script::{Action, FileId, Script, Site, Test};
use crate::source::lexer::Kind;

/// The limit is the same as clang's.
const DEEPEST_INCLUDE: usize = 200;
/// Files without guards that include each other could otherwise take exponential time.
const MOST_STEPS: u32 = 20_000_000;
/// These ask the C library for more macros, which a run follows, and for no other code.
const ONLY_FOR_MACROS: [&str; 3] = ["__STDC_CONSTANT_MACROS", "__STDC_FORMAT_MACROS", "__STDC_LIMIT_MACROS"];

/// A run cannot tell what the compiler would do at this step.
#[derive(Debug)]
pub struct Stop(pub Site);

/// Whether the compiler skipped an offset when it first read the file. The oracle is told whether we would skip it.
type Oracle<'o> = Option<&'o dyn Fn(FileId, usize, bool) -> bool>;

#[derive(Clone, Copy, Default)]
struct Slot<'p> {
    definition: Option<&'p Macro>,
    /// The hash that the toolchain left the macro with.
    toolchains: u64,
}

impl Slot<'_> {
    fn hash(self) -> u64 {
        self.definition.map_or(0, |definition| definition.hash)
    }
}

#[derive(Clone)]
pub struct Run<'p> {
    program: &'p Program,
    macros: FxHashMap<Name, Slot<'p>>,
    pushed: FxHashMap<Name, Vec<Slot<'p>>>,
    counter: u64,
    /// How many includes lead to the current step.
    level: u64,
    layouts: Layouts,
    /// Each brace comes with the file that opened it.
    braces: Vec<(Brace, FileId)>,
    clock: u32,
    /// When each step was first taken; 0 if never.
    times: Vec<u32>,
    /// When each stretch first gave each code.
    reading_times: FxHashMap<Site, u32>,
    is_once: Vec<bool>,
    /// The hashes of the stretches that count only once.
    counted: FxHashSet<u64>,
    /// For each file, what the `counted` stretches would have added to its hash after their first time.
    uncounted: Vec<u64>,
    pub entries: Vec<u32>,
    /// For each file, a hash of all its code as it was compiled, with what its declarations include. For a file of the
    /// toolchain, a hash of the other files' macros that the file met when it was first read.
    pub hashes: Vec<u64>,
    /// For each of the toolchain's files, a hash of the steps that its first reading took, and of the other files' macros in its code.
    courses: Vec<u64>,
    /// What each entry into a file outside the toolchain added to its total.
    readings: Vec<(FileId, u64)>,
    /// The includes that were met, even if a guard then skipped the file.
    pub includes: Vec<(FileId, FileId)>,
}

impl Program {
    pub fn start(&self) -> Run<'_> {
        let count = self.scripts.len();
        Run {
            program: self,
            macros: FxHashMap::with_capacity_and_hasher(self.known_names.len() / 2, Default::default()),
            pushed: FxHashMap::default(),
            counter: 0,
            level: 0,
            layouts: Default::default(),
            braces: Vec::new(),
            clock: 0,
            times: vec![0; self.memos.len()],
            reading_times: FxHashMap::default(),
            is_once: vec![false; count],
            counted: FxHashSet::default(),
            uncounted: vec![0; count],
            entries: vec![0; count],
            hashes: vec![0; count],
            courses: vec![0; count],
            readings: Vec::new(),
            includes: Vec::new(),
        }
    }
}

/// Notes what an expansion looks at.
struct Watcher<'r, 'p> {
    run: &'r Run<'p>,
    seen: FxHashMap<Name, u64>,
    counts: u64,
}

impl<'p> Macros<'p> for Watcher<'_, 'p> {
    fn look_up(&mut self, name: Name) -> Option<&'p Macro> {
        let slot = self.run.program.known_names.contains(&name).then(|| self.run.slot(name))?;
        self.seen.insert(name, slot.hash());
        slot.definition
    }

    fn count(&mut self) -> u64 {
        self.seen.insert(COUNTER, self.run.counter);
        self.counts += 1;
        self.run.counter + self.counts - 1
    }

    fn level(&mut self) -> u64 {
        self.seen.insert(LEVEL, self.run.level);
        self.run.level
    }
}

/// No name has an even hash.
const COUNTER: Name = 0;
const LEVEL: Name = 2;

impl<'p> Run<'p> {
    fn slot(&self, name: Name) -> Slot<'p> {
        self.macros.get(&name).copied().unwrap_or_default()
    }

    /// With an `oracle`, this is the run that the compiler made, and later ones learn from it.
    pub fn enter(&mut self, file: FileId, oracle: Oracle) -> Result<(), Stop> {
        self.enter_at(file, 0, oracle)
    }

    fn enter_at(&mut self, file: FileId, depth: usize, oracle: Oracle) -> Result<(), Stop> {
        if self.is_once[file] {
            return Ok(());
        }
        let script = &self.program.scripts[file];
        self.entries[file] += 1;
        let is_first_entry = self.entries[file] == 1;
        if script.is_toolchain && is_first_entry {
            self.hashes[file] = hash_of(&self.layouts);
            self.courses[file] = self.hashes[file];
        }
        let total_before = self.total(file);
        // Whether the last branch that was met turned out false, so that the next one is to be tried.
        let (mut index, mut is_seeking) = (0, false);
        while let Some(step) = script.steps.get(index) {
            let site = Site::new(file, index);
            self.clock += 1;
            self.level = depth as u64 + 1;
            if self.clock > MOST_STEPS || depth > DEEPEST_INCLUDE {
                return Err(Stop(site));
            }
            index += 1;
            match &step.action {
                Action::Branch { is_first: false, next, .. } if !is_seeking => {
                    index = *next;
                    continue;
                }
                Action::Branch { test, next, .. } => {
                    is_seeking = !self.holds(test, site, is_first_entry, oracle)?;
                    index = if is_seeking { *next } else { index };
                }
                Action::EndIf => is_seeking = false,
                Action::Define(name, definition) => self.set(*name, Some(definition), script),
                Action::Undefine(name) => self.set(*name, None, script),
                Action::Pragma(words) => self.pragma(words, file),
                Action::Include(words) => match self.target(words, site) {
                    Some(target) => {
                        if !script.is_toolchain || !self.program.scripts[target].is_toolchain {
                            self.includes.push((file, target));
                        }
                        // The first file stands for the main one.
                        self.enter_at(target, depth + usize::from(file != 0), oracle)?
                    }
                    // The compiler never read the file. Of the toolchain's, it then read another to the same effect.
                    None if script.is_toolchain || oracle.is_some() => {}
                    None => return Err(Stop(site)),
                },
                Action::Code(words) if script.is_toolchain => {
                    self.note_foreign(words.iter().map(|word| word.name), file, is_first_entry)
                }
                Action::Code(words) => self.code(words, site, true)?,
                Action::Body(words) => self.code(words, site, false)?,
                Action::Fixed if script.is_toolchain => {}
                Action::Fixed => self.add_to_owner(file, hash_of(site)),
                Action::Anchor if self.time(site).is_some() => {}
                Action::Anchor => self.add_to_owner(file, hash_of(site)),
            }
            if script.is_toolchain && is_first_entry {
                self.add_to_course(site, &step.action);
            }
            let time = &mut self.times[self.program.index(site)];
            *time = if *time == 0 { self.clock } else { *time };
        }
        let added = self.total(file).wrapping_sub(total_before);
        self.readings.extend((added != 0 && !script.is_toolchain).then_some((file, added)));
        Ok(())
    }

    fn set(&mut self, name: Name, definition: Option<&'p Macro>, script: &Script) {
        let slot = self.macros.entry(name).or_default();
        slot.definition = definition;
        if script.is_toolchain {
            slot.toolchains = slot.hash();
        }
    }

    fn add_to_course(&mut self, site: Site, action: &Action) {
        let words = match action {
            Action::Branch { .. } | Action::EndIf => return,
            Action::Code(words) | Action::Include(words) | Action::Pragma(words) => &words[..],
            _ => &[],
        };
        let foreign = words.iter().map(|word| self.slot(word.name)).filter(|slot| slot.hash() != slot.toolchains);
        self.courses[site.file] =
            foreign.fold(hash_of((self.courses[site.file], site.step)), |sum, slot| hash_of((sum, slot.hash())));
    }

    fn note_foreign(&mut self, names: impl Iterator<Item = Name>, file: FileId, is_first_entry: bool) {
        for name in names.filter(|_| is_first_entry) {
            let slot = self.slot(name);
            if slot.hash() != slot.toolchains && !ONLY_FOR_MACROS.map(name_of).contains(&name) {
                self.hashes[file] ^= hash_of((name, slot.hash(), self.hashes[file]));
            }
        }
    }

    fn recalled(&self, site: Site) -> Option<&'p Memo> {
        let is_same = |&(name, value): &(Name, u64)| match name {
            COUNTER => value == self.counter,
            LEVEL => value == self.level,
            _ => value == self.slot(name).hash(),
        };
        self.program.memos[self.program.index(site)].iter().find(|memo| memo.seen.iter().all(is_same))
    }

    fn expand(&self, words: &[Word], is_condition: bool) -> (Option<Vec<Word>>, Vec<(Name, u64)>, u64) {
        let mut watcher = Watcher { run: self, seen: FxHashMap::default(), counts: 0 };
        let expanded = Expander::new(&mut watcher, is_condition).expand(words);
        (expanded, watcher.seen.into_iter().collect(), watcher.counts)
    }

    fn holds(&mut self, test: &Test, site: Site, is_first_entry: bool, oracle: Oracle) -> Result<bool, Stop> {
        let script = &self.program.scripts[site.file];
        let recalled = if matches!(test, Test::Always) { None } else { self.recalled(site) };
        let (value, seen) = match test {
            Test::Always => return Ok(true),
            Test::Defined(word, value)
                if !condition::is_operator(word.text) || self.slot(word.name).definition.is_some() =>
            {
                self.note_foreign(std::iter::once(word.name), site.file, script.is_toolchain && is_first_entry);
                return Ok(self.slot(word.name).definition.is_some() == *value);
            }
            _ if recalled.is_some() => {
                let memo = recalled.ok_or(Stop(site))?;
                self.note_foreign(
                    memo.seen.iter().map(|(name, _)| *name),
                    site.file,
                    script.is_toolchain && is_first_entry,
                );
                return Ok(memo.outcome.hash != 0);
            }
            Test::Defined(word, _) => (None, vec![(word.name, 0)]),
            Test::Expression(words) => {
                let (expanded, mut seen, _) = self.expand(words, true);
                seen.sort_unstable();
                (
                    expanded.and_then(|words| {
                        condition::holds(&words.iter().map(Word::token).collect::<Vec<_>>(), self.program.is_cpp)
                    }),
                    seen,
                )
            }
        };
        self.note_foreign(seen.iter().map(|(name, _)| *name), site.file, script.is_toolchain && is_first_entry);
        let memos = &self.program.memos[self.program.index(site)];
        if let Some(is_skipped) = oracle.filter(|_| is_first_entry) {
            let told = || {
                script.steps.get(site.step + 1).is_some_and(|next| {
                    !is_skipped(
                        site.file,
                        next.offset + usize::from(!matches!(next.action, Action::Branch { .. } | Action::EndIf)),
                        value == Some(false),
                    )
                })
            };
            let value = value.filter(|_| script.is_toolchain).unwrap_or_else(told);
            memos.add(seen, Outcome { hash: value.into(), ..Outcome::default() });
            return Ok(value);
        } else if let Some(value) = value.filter(|_| !script.is_toolchain) {
            memos.add(seen, Outcome { hash: value.into(), ..Outcome::default() });
        }
        // A guess says nothing of the course that the compiler would take.
        if value.is_none() && is_first_entry {
            self.courses[site.file] = hash_of((self.courses[site.file], self.hashes[site.file]));
        }
        let guess = || script.is_toolchain.then(|| memos.iter().next().is_some_and(|memo| memo.outcome.hash != 0));
        value.or_else(guess).ok_or(Stop(site))
    }

    fn target(&self, words: &[Word], site: Site) -> Option<FileId> {
        let is_written = words.first()?.kind == Kind::HeaderName;
        let known = self.program.targets.get(&(site.file, if site.file == 0 { 0 } else { site.step }));
        if let Some(only) = known.filter(|_| is_written && site.file != 0) {
            return only.values().next().copied();
        }
        let words = if is_written { words[..1].to_vec() } else { self.expand(words, false).0? };
        let text: Vec<u8> = words.iter().flat_map(|word| word.text).copied().collect();
        let name = std::str::from_utf8(text.get(1..text.len().checked_sub(1)?)?).ok()?;
        let elsewhere = || self.program.by_name.get(name).copied().flatten().filter(|&target| target != site.file);
        known.and_then(|known| known.get(name).copied()).or_else(elsewhere)
    }

    fn code(&mut self, words: &[Word], site: Site, is_parsed: bool) -> Result<(), Stop> {
        let fresh;
        let outcome = match self.recalled(site) {
            Some(memo) => &memo.outcome,
            None => {
                let (expanded, seen, counts) = self.expand(words, false);
                fresh = Outcome { counts, ..outcome_of(&expanded.ok_or(Stop(site))?) };
                self.program.memos[self.program.index(site)].add(seen, fresh.clone());
                &fresh
            }
        };
        // A prologue that every header includes again then counts the same however often it is read.
        if is_parsed && outcome.has_code {
            let scope = self.braces.iter().fold(0u64, |sum, (brace, _)| sum.wrapping_add(brace.hash));
            let hash = hash_of((site, outcome.hash, scope, &self.layouts));
            self.reading_times.entry(Site { reading: NonZeroU64::new(hash), ..site }).or_insert(self.clock);
            if !outcome.is_only_namespaces || self.counted.insert(hash) {
                self.add_to_owner(site.file, hash);
            } else {
                self.uncounted[site.file] = self.uncounted[site.file].wrapping_add(hash);
            }
        }
        self.braces.truncate(self.braces.len().saturating_sub(outcome.closed));
        self.braces.extend(outcome.opened.iter().map(|&brace| (brace, site.file)));
        self.counter += outcome.counts;
        for pragma in &outcome.pragmas {
            self.pragma(pragma, site.file);
        }
        Ok(())
    }

    /// A list that is included inside an enum or a class is a part of that, wherever else it is included too.
    fn add_to_owner(&mut self, file: FileId, hash: u64) {
        let outermost = self.braces.iter().find(|(brace, _)| brace.is_in_declaration).map(|(_, owner)| *owner);
        let owner = outermost.filter(|&owner| owner != file && !self.program.scripts[owner].is_toolchain);
        let counts_here = owner.is_none() || self.program.scripts[file].has_markers;
        for file in owner.into_iter().chain(counts_here.then_some(file)) {
            self.hashes[file] = self.hashes[file].wrapping_add(hash);
        }
    }

    fn pragma(&mut self, words: &[Word], file: FileId) {
        let expanded = words.first().filter(|first| first.is("pack")).and_then(|_| self.expand(words, false).0);
        let texts: Vec<&[u8]> = expanded
            .as_deref()
            .unwrap_or(words)
            .iter()
            .map(|word| word.text)
            .filter(|text| !matches!(*text, b"(" | b")" | b","))
            .collect();
        let named = |quoted: &[u8]| name_of(String::from_utf8_lossy(quoted).trim_matches('"'));
        match texts[..] {
            [b"once"] => self.is_once[file] = true,
            [b"push_macro", name] => {
                let slot = self.slot(named(name));
                self.pushed.entry(named(name)).or_default().push(slot);
            }
            [b"pop_macro", name] => {
                if let Some(slot) = self.pushed.get_mut(&named(name)).and_then(Vec::pop) {
                    self.macros.insert(named(name), slot);
                }
            }
            _ => self.layouts.take_pragma(&texts),
        }
    }
}
