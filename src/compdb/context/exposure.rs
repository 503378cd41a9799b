//! Which lines of a source may change a header that it includes after them. This goes by the text
//! alone and finds too much; a parse with those lines has the last word.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::includers::{Edge, FileId, IncludeGraph, SearchId};
use super::liveness::Liveness;
use super::outline::{self, Action, Certainty, Name, Outline, PACKING};
use crate::compdb::flags::Flags;
use crate::compdb::route::{IncludeContext, IncludeRoute, Line};
use crate::compiler::features;
use crate::files::{Files, has_output_mark, paths};
use crate::source::lexer;

/// A file uses a name that another defines or undefines.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Use {
    /// The step of the user at which it counts; past the last one for code, and for a macro's body.
    step: usize,
    name: Name,
    definer: FileId,
}

/// A use, with its user, whose definer has not been read by then when a header stands alone.
pub type Hazard = (FileId, Name, FileId);

/// When a source first enters a file.
#[derive(Clone, Copy)]
struct Entry {
    /// Among all the files, if every conditional include happens.
    rank: usize,
    /// The source's step that leads to it then, and the one that does if none happens.
    earliest_step: usize,
    sure_step: Option<usize>,
}

impl Entry {
    fn step(self) -> usize {
        self.sure_step.unwrap_or(self.earliest_step)
    }

    fn may_precede(self, other: Self) -> bool {
        self.rank < other.rank || (other.step() != other.earliest_step && self.earliest_step <= other.step())
    }
}

/// Stands for the step of a forced include.
const FORCED: usize = usize::MAX;

pub struct Order {
    source: FileId,
    forced: Vec<FileId>,
    search: SearchId,
    entered: FxHashMap<FileId, Entry>,
}

impl Order {
    /// The step by which the source itself includes a file, at any depth.
    fn step_to(&self, file: FileId) -> Option<usize> {
        Some(self.entered.get(&file)?.step()).filter(|&step| step != FORCED)
    }

    /// The steps up to `limit` by which the source may include a file.
    fn steps_to(&self, file: FileId, limit: usize) -> impl Iterator<Item = usize> + use<> {
        let steps = self.entered.get(&file).map(|entry| [entry.earliest_step, entry.step()]);
        steps.into_iter().flatten().filter(move |&step| step <= limit)
    }
}

pub struct Exposure<'g, 'a> {
    pub graph: &'g mut IncludeGraph<'a>,
    files: &'a Files,
    liveness: Liveness,
    edges: FxHashMap<(FileId, SearchId), Rc<[Edge]>>,
    /// The files that define each macro, each with the hash of what the file leaves the macro as.
    definers: FxHashMap<Name, Vec<(FileId, u64)>>,
    uses: FxHashMap<FileId, Rc<[Use]>>,
    words: FxHashMap<FileId, Rc<FxHashSet<Name>>>,
    /// The text of each step of a source.
    lines: FxHashMap<FileId, Rc<[String]>>,
}

impl<'g, 'a> Exposure<'g, 'a> {
    /// `read` holds every file of every source that will be asked about.
    pub fn new(
        graph: &'g mut IncludeGraph<'a>,
        read: &BTreeSet<FileId>,
        all_flags: &[&Flags],
        files: &'a Files,
    ) -> Self {
        let liveness = Liveness::new(graph, read, all_flags);
        let operators = features::TAKING_A_NAME.map(|name| outline::hash_of(name.as_bytes()));
        let mut definers = FxHashMap::<Name, Vec<(FileId, u64)>>::default();
        for &file in read {
            let outline = graph.outline(file);
            let is_system = graph.known[file].is_system;
            let is_live = liveness.steps(file);
            // Such definitions stand in for what other compilers lack.
            let is_stand_in =
                |name: &Name| operators.contains(name) || (is_system && liveness.predefined.contains(name));
            let changes = outline.steps.iter().enumerate().filter_map(|(index, step)| match step.action {
                Action::Change(name, value) if is_live(index) && !is_stand_in(&name) => Some((name, value)),
                _ => None,
            });
            for (name, value) in changes.chain(outline.passes_packing_on(&is_live).then_some((PACKING, 1))) {
                definers.entry(name).or_default().push((file, value));
            }
        }
        Self {
            graph,
            files,
            liveness,
            definers,
            uses: FxHashMap::default(),
            words: FxHashMap::default(),
            lines: FxHashMap::default(),
            edges: FxHashMap::default(),
        }
    }

    /// The edges that may be taken.
    fn edges(&mut self, file: FileId, search: SearchId) -> Rc<[Edge]> {
        let live = || {
            let is_live = self.liveness.steps(file);
            self.graph.edges(file, search).iter().copied().filter(|edge| is_live(edge.step)).collect()
        };
        self.edges.entry((file, search)).or_insert_with(live).clone()
    }

    /// The names that a project file holds, or that a system file tests.
    pub fn words(&mut self, file: FileId) -> Rc<FxHashSet<Name>> {
        if let Some(known) = self.words.get(&file) {
            return known.clone();
        }
        let words = if self.graph.known[file].is_system {
            let is_condition = |step: &&outline::Step| matches!(step.action, Action::If(_) | Action::Else(_));
            self.graph.outline(file).steps.iter().filter(is_condition).flat_map(|step| step.uses.clone()).collect()
        } else {
            self.graph.lex_cache.of_file("words", &self.graph.known[file].path, self.files, |bytes| {
                let text = crate::source::anchors::scan(bytes).hand_written(bytes);
                outline::words(&lexer::code(&text)).chain([PACKING]).collect::<FxHashSet<_>>()
            })
        };
        self.words.entry(file).or_insert(Rc::new(words)).clone()
    }

    fn uses(&mut self, file: FileId) -> Rc<[Use]> {
        if let Some(known) = self.uses.get(&file) {
            return known.clone();
        }
        let (outline, is_system) = (self.graph.outline(file), self.graph.known[file].is_system);
        let in_code = if is_system { Rc::default() } else { self.words(file) };
        let mut defaults = FxHashMap::default();
        let mut tested = Vec::new();
        let is_live = self.liveness.steps(file);
        for (index, step) in outline.steps.iter().enumerate().filter(|(index, _)| is_live(*index)) {
            if let (Action::If(_), Some(&outline::Step { action: Action::Change(name, value), .. })) =
                (&step.action, outline.steps.get(index + 1))
                && step.uses.contains(&name)
            {
                defaults.insert(name, value);
            }
            if !matches!(step.action, Action::Change(..)) {
                tested.extend(step.uses.iter().map(|&name| (index, name)));
            }
        }
        let mut uses = Vec::new();
        for (step, name) in tested.into_iter().chain(in_code.iter().map(|&name| (usize::MAX, name))) {
            for &(definer, value) in self.definers.get(&name).into_iter().flatten() {
                // System headers work in any order, and code that needs one fails without it.
                let counts =
                    !self.graph.known[definer].is_system || (!is_system && (step != usize::MAX || name == PACKING));
                if counts && definer != file && defaults.get(&name) != Some(&value) {
                    uses.push(Use { step, name, definer });
                }
            }
        }
        uses.sort_unstable();
        uses.dedup();
        self.uses.entry(file).or_insert(uses.into()).clone()
    }

    /// Also returns the files that the header reads. `is_read` says which project files the header really reads.
    pub fn hazards(
        &mut self,
        header: FileId,
        search: SearchId,
        is_read: &dyn Fn(&super::includers::File) -> bool,
    ) -> (Vec<Hazard>, Vec<FileId>) {
        let mut entered = FxHashSet::from_iter([header]);
        let mut early = Vec::new();
        let mut late = Vec::new();
        let mut open = vec![(header, self.edges(header, search), 0, 0)];
        while let Some((file, edges, next_edge, next_use)) = open.last_mut() {
            let (file, edge) = (*file, edges.get(*next_edge).copied());
            let uses = self.uses(file);
            for found in uses[*next_use..].iter().take_while(|found| edge.is_none_or(|edge| found.step <= edge.step)) {
                *next_use += 1;
                if !entered.contains(&found.definer) {
                    let is_late = found.step == usize::MAX || self.graph.known[found.definer].is_system;
                    if is_late { &mut late } else { &mut early }.push((file, found.name, found.definer));
                }
            }
            *next_edge += 1;
            match edge {
                Some(edge) if is_read(&self.graph.known[edge.target]) && entered.insert(edge.target) => {
                    open.push((edge.target, self.edges(edge.target, search), 0, 0))
                }
                Some(_) => {}
                None => drop(open.pop()),
            }
        }
        // Several system headers define `NULL` and the like, to the same effect.
        let is_settled = |&(_, name, definer): &Hazard| {
            let is_system = |file: FileId| self.graph.known[file].is_system;
            let is_alike =
                |other: FileId| other == definer || (is_system(other) && is_system(definer) && name != PACKING);
            self.definers[&name].iter().any(|&(other, _)| is_alike(other) && entered.contains(&other))
        };
        early.extend(late.into_iter().filter(|hazard| !is_settled(hazard)));
        (early, entered.into_iter().collect())
    }

    /// `forced` are included before the source, and so for the header alone too.
    pub fn order(&mut self, source: FileId, forced: &[FileId], search: SearchId) -> Order {
        let mut entered = FxHashMap::from_iter([(source, Entry { rank: 0, earliest_step: 0, sure_step: Some(0) })]);
        let before = forced.iter().map(|&file| (file, FORCED));
        let source_edges = self.edges(source, search);
        for (start, step) in before.chain(source_edges.iter().map(|edge| (edge.target, edge.step))) {
            let mut pending = vec![(start, true)];
            while let Some((file, is_sure)) = pending.pop() {
                let rank = entered.len();
                let entry = entered.entry(file).or_insert(Entry { rank, earliest_step: step, sure_step: None });
                if entry.rank == rank || (is_sure && entry.sure_step.is_none()) {
                    entry.sure_step = is_sure.then_some(step);
                    let edges = self.edges(file, search);
                    pending.extend(
                        edges.iter().rev().map(|edge| (edge.target, is_sure && edge.certainty == Certainty::Sure)),
                    );
                }
            }
        }
        Order { source, forced: forced.to_vec(), search, entered }
    }

    /// A unity build includes sources, and each is written to stand alone. Gives the one that leads to the header.
    pub fn inner_order(&mut self, header: FileId, order: &Order) -> Option<Order> {
        let inner = self.target_of(order.step_to(header)?, order)?;
        let is_source = paths::is_source(&self.graph.known[inner].path);
        (is_source && inner != header).then(|| self.order(inner, &order.forced, order.search))
    }

    /// The steps of the source, up to `limit`, that bring one of the hazards about.
    fn causes(&mut self, hazards: &[Hazard], order: &Order, limit: usize) -> BTreeSet<usize> {
        let outline = self.graph.outline(order.source);
        let mut steps = BTreeSet::new();
        for &(user, name, definer) in hazards {
            let Some((&using, &defining)) = order.entered.get(&user).zip(order.entered.get(&definer)) else { continue };
            if definer == order.source {
                steps.extend(changing(&outline, name, using.step().min(limit)));
            } else if defining.may_precede(using) {
                steps.extend(order.steps_to(definer, limit.min(using.step())));
            }
        }
        steps
    }

    /// The fewest lines that give the header what the source gives it. `None` if the header needs no lines.
    pub fn route(&mut self, header: FileId, hazards: &[Hazard], order: &Order) -> Option<IncludeRoute> {
        let own_step = order.step_to(header)?;
        let mut pending: Vec<_> = self.causes(hazards, order, own_step).into_iter().collect();
        let has_umbrella = pending.contains(&own_step) && self.target_of(own_step, order) != Some(header);
        pending.retain(|&step| step != own_step || has_umbrella);
        if pending.is_empty() {
            return None;
        }
        let outline = self.graph.outline(order.source);
        let mut kept = BTreeSet::new();
        while let Some(step) = pending.pop() {
            if !kept.insert(step) {
                continue;
            }
            if let Some(file) = self.target_of(step, order) {
                let (hazards, _) = self.hazards(file, order.search, &|_| true);
                pending.extend(self.causes(&hazards, order, step));
            }
            pending.extend(conditions_around(&outline, step).into_iter().filter(|_| step != own_step));
            for name in &outline.steps[step].uses {
                pending.extend(changing(&outline, *name, step));
                let definers = self.definers.get(name).into_iter().flatten().filter(|(file, _)| *file != order.source);
                pending.extend(definers.flat_map(|(file, _)| order.steps_to(*file, step)));
            }
        }
        kept.remove(&own_step);
        Some(self.with_steps(&kept, has_umbrella.then_some(own_step), order))
    }

    /// All the directives that the source has before the header: first up to an include that leads to it under
    /// some condition, if there is one, and then up to the one that is sure to.
    pub fn whole_routes(&mut self, header: FileId, order: &Order) -> Vec<IncludeRoute> {
        let Some(own_step) = order.step_to(header) else { return Vec::new() };
        let steps: BTreeSet<_> = order.steps_to(header, own_step).collect();
        let up_to = |step: usize| {
            let has_umbrella = self.target_of(step, order) != Some(header);
            self.with_steps(&(0..step).collect(), has_umbrella.then_some(step), order)
        };
        steps.into_iter().map(up_to).filter(|whole| !whole.is_direct()).collect()
    }

    fn target_of(&mut self, step: usize, order: &Order) -> Option<FileId> {
        let edges = self.edges(order.source, order.search);
        edges.binary_search_by_key(&step, |edge| edge.step).ok().map(|index| edges[index].target)
    }

    fn with_steps(&mut self, kept: &BTreeSet<usize>, umbrella: Option<usize>, order: &Order) -> IncludeRoute {
        let outline = self.graph.outline(order.source);
        let read = || Outline::lines(&self.files.directives(&self.graph.known[order.source].path)).into();
        let texts = self.lines.entry(order.source).or_insert_with(read).clone();
        let mut context = IncludeContext::default();
        // For each open conditional, whether it is kept.
        let mut open: Vec<bool> = Vec::new();
        let mut packings = None;
        for (index, (step, text)) in
            outline.steps.iter().zip(&*texts).enumerate().take(kept.last().map_or(0, |last| last + 1))
        {
            let is_kept = match &step.action {
                Action::EndIf => open.pop().unwrap_or(false),
                Action::Include { include, .. } => kept.contains(&index) && !has_output_mark(&include.name),
                Action::Other => kept.contains(&index) && (text.contains("include") || text.contains("_macro")),
                _ => kept.contains(&index),
            };
            match step.action {
                Action::If(_) => open.push(is_kept),
                Action::Pack(change) if is_kept => *packings.get_or_insert(0) += change,
                _ => {}
            }
            let target = self.target_of(index, order).map(|file| &self.graph.known[file]);
            match target.filter(|file| !file.is_system) {
                _ if !is_kept => {}
                Some(file) => context.lines.push(Line::Include(file.path.clone())),
                None => context.lines.push(Line::Text(text.clone())),
            }
        }
        context.lines.extend(open.into_iter().filter(|&is_kept| is_kept).map(|_| Line::Text("#endif".into())));
        context.closing = match packings {
            Some(depth @ 1..) => vec!["#pragma pack(pop)".into(); depth as usize],
            Some(_) => vec!["#pragma pack()".into()],
            None => Vec::new(),
        };
        let umbrella = umbrella.and_then(|step| self.target_of(step, order));
        IncludeRoute { context, umbrella: umbrella.map(|file| self.graph.known[file].path.clone()) }
    }
}

/// The steps before `end` that change a macro, or the packing.
fn changing(outline: &Outline, name: Name, end: usize) -> impl Iterator<Item = usize> {
    let changes = move |action: &Action| match action {
        Action::Change(changed, _) => *changed == name,
        Action::Pack(_) => name == PACKING,
        _ => false,
    };
    outline.steps.iter().enumerate().take(end).filter(move |(_, step)| changes(&step.action)).map(|(index, _)| index)
}

/// The `#if`, `#elif` and `#else` that decide whether a step is reached.
fn conditions_around(outline: &Outline, step: usize) -> Vec<usize> {
    let mut open: Vec<Vec<usize>> = Vec::new();
    for (index, earlier) in outline.steps[..step].iter().enumerate() {
        match (&earlier.action, open.last_mut()) {
            (Action::If(_), _) => open.push(vec![index]),
            (Action::Else(_), Some(innermost)) => innermost.push(index),
            (Action::EndIf, _) => drop(open.pop()),
            _ => {}
        }
    }
    open.concat()
}
