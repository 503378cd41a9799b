//! Parses a job's headers, again and again if need be, until libclang has been shown the right text.

use std::cell::RefCell;
use std::collections::BTreeSet;

use clang::{Index, TranslationUnit};

use super::errors::{self, ParseError};
use super::fallback::{self, Retreat};
use super::input::imports::MacroSwitches;
use super::input::main_file::{self, MainFile};
use super::input::probes::{self, Probes};
use super::input::sources::{Part, Showing, Sources};
use super::input::view::{Operators, View, Withheld};
use super::invocation;
use super::modules::macros::Contested;
use super::modules::readers::Readers;
use super::setup::Setup;
use super::unit::ParsedUnit;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::job::{Job, Mode};

/// Each round lets libclang see more rewritten files, or less of what it cannot parse.
const MOST_ROUNDS: usize = 12;

pub struct Parser<'a> {
    pub index: &'a Index<'a>,
    pub job: &'a Job,
    pub main_file: &'a MainFile,
    pub setup: &'a Setup,
    pub view: &'a View,
    pub operators: Operators,
    /// The probes of each header.
    pub probes: Vec<Probes>,
    /// What earlier parses have shown to be needed around the imports.
    pub macro_switches: RefCell<MacroSwitches>,
}

/// One way of showing the files to libclang, and what it made of them.
struct Attempt<'a> {
    sources: Sources<'a>,
    translation_unit: TranslationUnit<'a>,
}

pub struct Parsed<'a> {
    pub unit: ParsedUnit<'a>,
    pub errors: Vec<ParseError>,
    /// Hiding blocks and generated files did not do.
    pub shows_owned: bool,
    pub retreats: Vec<Retreat>,
}

impl Attempt<'_> {
    fn read(&self) -> Result<(ParsedUnit<'_>, Vec<ParseError>)> {
        let unit = ParsedUnit::new(&self.translation_unit, &self.sources)?;
        let errors = errors::collect(&unit);
        Ok((unit, errors))
    }
}

impl<'a> Parser<'a> {
    /// Parses until libclang has seen the rewritten form of every file that it read.
    fn attempt(&self, showing: Showing) -> Result<Attempt<'a>> {
        let mut sources = Sources::new(self.job, self.main_file, self.setup, self.view, showing, &self.probes);
        sources.macro_switches = self.macro_switches.borrow().clone();
        sources.load_reachable(&invocation::starts(self.job));
        let forwarding = sources.forwarding_headers().into_iter().filter(|path| sources.get(path).is_ok());
        let mut last: String = forwarding.filter_map(|path| Some(main_file::include(path).ok()? + "\n")).collect();
        last += probes::tools(self.job);
        for source in sources.probes.values() {
            last += &(main_file::include(&source.path)? + "\n");
        }
        self.ask_operators(&sources);
        for round in 1.. {
            let (loaded, given) = (sources.count(), sources.overlays());
            let translation_unit = invocation::parse(self.index, &sources, &self.operators, &given, &last)?;
            super::unit::load_included(&translation_unit, &sources)?;
            let is_whole =
                sources.count() == loaded || (sources.overlays().len() == given.len()) & !self.ask_operators(&sources);
            if is_whole || round == MOST_ROUNDS || matches!(self.job.mode, Mode::AfterPrefix(_)) {
                return Ok(Attempt { sources, translation_unit });
            }
        }
        unreachable!("the last round returns")
    }

    /// Says whether there are new answers.
    fn ask_operators(&self, sources: &Sources) -> bool {
        let all = sources.all();
        let mentions = all.iter().flat_map(|source| &source.mentions);
        let is_needed = matches!(self.job.mode, Mode::AfterPrefix(_))
            || mentions.into_iter().any(|mention| self.view.operators.contains(&mention.group.as_str()));
        let texts = all.iter().filter(|source| source.class.has_compilers_view()).map(|source| source.text);
        is_needed && !self.view.operators.is_empty() && self.operators.ask(self.view, &self.job.flags.toolchain, texts)
    }

    /// Unlike [`Self::keep`], this frees the parse.
    fn burden(&self, showing: Showing) -> (usize, usize) {
        self.attempt(showing).and_then(|attempt| Ok(errors::burden(&attempt.read()?.1))).unwrap_or((usize::MAX, 0))
    }

    /// Nothing is freed: the process is about to end, and freeing takes time.
    fn keep(&self, showing: Showing) -> Result<Parsed<'a>> {
        let shows_owned = showing.broken.is_some();
        let (unit, errors) = Box::leak(Box::new(self.attempt(showing)?)).read()?;
        Ok(Parsed { unit, errors, shows_owned, retreats: Vec::new() })
    }

    /// Parses until no macro crosses an import. Hiding one may bring others to light.
    fn with_own_macros(&self) -> Result<Parsed<'a>> {
        for _ in 0..MOST_ROUNDS {
            let parsed = self.keep(Showing::default())?;
            let needed =
                Readers::of(&parsed.unit).map(|readers| Contested::new(&readers).switches()).unwrap_or_default();
            if self.macro_switches.replace(needed.clone()) == needed {
                return Ok(parsed);
            }
        }
        Err(Diagnostic::new(Code::ParseFailed, "the macros of the modules that it imports cannot be kept apart"))
    }

    pub fn parse(&self) -> Result<Parsed<'a>> {
        let mut best = self.with_own_macros()?;
        if best.errors.iter().all(|error| error.is_from_reflection)
            || !matches!(self.job.mode, Mode::Direct | Mode::Within(_))
        {
            return Ok(best);
        }
        if !self.job.is_shared() && best.unit.sources.has_owned_text() {
            best = self.show_owned(best)?;
        }
        if !self.job.is_shared() && !best.errors.is_empty() {
            best = self.hide_all_blocks(best)?;
        }
        let best = self.retreat_at_conditionals(best)?;
        let was_outside_bodies = errors::burden(&best.errors).0 > 0;
        let best = self.retreat_by_macro(best)?;
        if was_outside_bodies && errors::burden(&best.errors).0 == 0 { self.retreat_by_macro(best) } else { Ok(best) }
    }

    /// What we own is hidden first, which makes the result independent of our code. Our code is shown only where
    /// hand-written code then fails, less the parts that are broken.
    fn show_owned(&self, hidden: Parsed<'a>) -> Result<Parsed<'a>> {
        let mut broken: Vec<Part> = Vec::new();
        for _ in 0..MOST_ROUNDS {
            let shown = self.keep(Showing { broken: Some(broken.clone()), ..Showing::default() })?;
            let more = errors::broken_parts(&shown.errors, &shown.unit);
            if more.is_empty() && shown.errors.len() < hidden.errors.len() {
                return Ok(shown);
            } else if more.is_empty() {
                break;
            }
            broken.extend(more);
        }
        Ok(Parsed { shows_owned: true, ..hidden })
    }

    /// A stale block that shapes a class may break hand-written code, and must not stop the run that would mend it.
    fn hide_all_blocks(&self, shown: Parsed<'a>) -> Result<Parsed<'a>> {
        if !shown.unit.sources.all().iter().any(|source| source.scan.shapes_a_class()) {
            return Ok(shown);
        }
        let hidden = self.keep(Showing { hides_all_blocks: true, ..Showing::default() })?;
        Ok(if hidden.errors.len() < shown.errors.len() { Parsed { shows_owned: true, ..hidden } } else { shown })
    }

    fn retreat_at_conditionals(&self, start: Parsed<'a>) -> Result<Parsed<'a>> {
        let (mut retreats, mut latest) = (Vec::<Retreat>::new(), None::<Parsed>);
        for _ in 0..MOST_ROUNDS {
            let (current, count) = (latest.as_ref().unwrap_or(&start), retreats.len());
            for retreat in
                errors::most_urgent(&current.errors).filter_map(|error| Retreat::around(error, &current.unit))
            {
                if !retreats.iter().any(|known| known.withheld.directives == retreat.withheld.directives) {
                    retreats.push(retreat);
                }
            }
            if retreats.len() == count {
                break;
            }
            let withheld = Withheld::default().with(retreats.iter().map(|retreat| &retreat.withheld));
            latest = Some(self.keep(Showing { withheld, ..start.unit.sources.showing.clone() })?);
        }
        Ok(match latest {
            Some(better) if errors::burden(&better.errors) < errors::burden(&start.errors) => {
                Parsed { retreats, shows_owned: start.shows_owned, ..better }
            }
            _ => start,
        })
    }

    /// For a branch that is chosen in one place and fails in another.
    fn retreat_by_macro(&self, start: Parsed<'a>) -> Result<Parsed<'a>> {
        let sources = start.unit.sources;
        let read = (0..start.unit.file_count()).map(|file| start.unit.source(file));
        let mentioned: BTreeSet<String> =
            read.flat_map(|source| source.mentions.clone()).map(|mention| mention.group).collect();
        let mut candidates: Vec<String> = mentioned.into_iter().collect();
        candidates.sort_by_key(|group| group != "__clang__");
        let showing = |groups: &[String]| {
            let more = Withheld { groups: groups.iter().cloned().collect(), ..Withheld::default() };
            Showing { withheld: sources.showing.withheld.with([&more]), ..sources.showing.clone() }
        };
        let is_worth_a_try = !candidates.is_empty() && fallback::may_mend(&start.errors, &start.unit);
        let Some(first) = errors::most_urgent(&start.errors).next().filter(|_| is_worth_a_try) else {
            return Ok(start);
        };
        let urgent = |(outside, inside): (usize, usize)| (outside, if first.is_from_body { inside } else { 0 });
        let least = urgent(self.burden(showing(&candidates)));
        if least >= urgent(errors::burden(&start.errors)) {
            return Ok(start);
        }
        let needed = fallback::fewest(&candidates, &mut |groups| urgent(self.burden(showing(groups))) <= least);
        let better = self.keep(showing(&needed))?;
        let is_cured = |error: &&ParseError| !better.errors.iter().any(|left| left.message == error.message);
        let withheld = Withheld { groups: needed.into_iter().collect(), ..Withheld::default() };
        let cured = errors::most_urgent(&start.errors).find(is_cured).unwrap_or(first);
        let retreat = Retreat::new(withheld.clone(), &withheld.groups, cured, &start.unit);
        let retreats = start.retreats.into_iter().chain([retreat]).collect();
        Ok(Parsed { retreats, shows_owned: start.shows_owned, ..better })
    }
}
