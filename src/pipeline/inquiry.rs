//! Meets the needs that a pass over the entities ran into, with further parses.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use super::parse::{self, Input};
use super::scan::Header;
use super::{Context, Phase};
use crate::compdb::{Choice, Database, IncludeRoute};
use crate::compiler::Language;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::frontend::{CacheKind, ParseCache, Parsed, Progress, Request};
use crate::model::{FileModel, Findings, LineShift, Need, Question, Registry, Reply};
use crate::source::lexer;

/// Each round goes one instantiation deeper, and a template can name new ones for ever.
const MOST_ROUNDS: usize = 32;
/// How often code that compiled is tried again, without other code that did not.
const MOST_RETRIALS: usize = 4;

/// How the lines of each patched header have moved, by its name.
pub(super) type Shifts = HashMap<String, LineShift>;

pub(super) struct Inquirer<'a> {
    context: &'a Context<'a>,
    database: &'a Database,
    /// The inputs that were not parsed, as they hold no marker.
    unmarked: &'a [PathBuf],
    cache: Option<ParseCache>,
    findings: Arc<Findings>,
    /// libclang reads the headers from the disk, as they were before these.
    patches: Vec<Shifts>,
    rounds: usize,
    /// Whether a finding may change once blocks and outputs are written.
    pub depends_on_blocks: bool,
}

impl Drop for Inquirer<'_> {
    fn drop(&mut self) {
        if let Some(cache) = &mut self.cache {
            cache.save(&self.context.run.store);
        }
    }
}

impl<'a> Inquirer<'a> {
    pub fn new(context: &'a Context<'a>, database: &'a Database, unmarked: &'a [PathBuf]) -> Self {
        let (cache, findings, patches) = Default::default();
        Self { context, database, unmarked, cache, findings, patches, rounds: 0, depends_on_blocks: false }
    }

    /// Reads the libraries under `link`, from which `is_linkable` then answers.
    pub fn with_symbols(mut self, inputs: &[Input]) -> Phase<Self> {
        let symbols = self.context.run.or_stop(super::symbols::exported(self.context, inputs))?;
        Arc::make_mut(&mut self.findings).exported_symbols = symbols.map(Arc::new);
        Ok(self)
    }

    /// `first` is the index of the first of `inputs` among those of the run.
    pub fn registry(&self, inputs: &[Input], first: usize) -> Registry {
        Registry::new(&inputs.iter().map(|input| &input.unit).collect::<Vec<_>>())
            .with_findings(self.findings.clone(), first)
    }

    /// Repeats `work`, which gives its needs beside its result, until it has none.
    pub fn until_met<T>(&mut self, inputs: &[Input], mut work: impl FnMut(&Self) -> (T, BTreeSet<Need>)) -> Phase<T> {
        loop {
            let (result, needs) = work(self);
            if needs.is_empty() {
                return Ok(result);
            }
            self.meet(needs, inputs)?;
        }
    }

    pub fn follow(&mut self, shifts: Shifts) {
        for (path, shift) in &shifts {
            Arc::make_mut(&mut self.findings).shift(path, shift);
        }
        self.patches.push(shifts);
    }

    fn parse(&mut self, requests: &[Request]) -> Phase<Vec<Result<Parsed>>> {
        let run = self.context.run;
        let progress = |progress: Progress| run.report(progress);
        let cache = self.cache.take().unwrap_or_else(|| ParseCache::load(&run.store, CacheKind::Replies));
        let mut frontend = run.or_stop(self.context.frontend(cache, &[], &progress))?;
        let results = frontend.parse(requests);
        self.cache = Some(frontend.cache);
        Ok(results)
    }

    fn meet(&mut self, needs: BTreeSet<Need>, inputs: &[Input]) -> Phase<()> {
        self.rounds += 1;
        let (mut by_input, mut names) = (BTreeMap::<usize, Vec<Question>>::new(), Vec::new());
        let mut sketched = Vec::new();
        for need in needs {
            match need {
                Need::Reply(input, Question::Instance(name)) if self.rounds > MOST_ROUNDS => {
                    let message = format!("a rule follows instantiations more than {MOST_ROUNDS} deep, to '{name}'");
                    let error = Diagnostic::new(Code::PastLimit, message).in_file(&inputs[input].header.name);
                    return Err(self.context.run.stop([error]));
                }
                Need::Reply(input, question @ (Question::Traits(_) | Question::Instance(_)))
                    if inputs[input].flags.language == Language::C =>
                {
                    Arc::make_mut(&mut self.findings).add_reply(input, question, Reply::Nothing);
                }
                Need::Reply(input, question) => by_input.entry(input).or_default().push(question),
                Need::References => self.find_references(inputs)?,
                Need::Definition(name) => names.push(name),
                Need::InOtherInputs(name) => sketched.push(name),
            }
        }
        self.search_unmarked(names, sketched)?;
        self.ask(by_input, inputs, 0)
    }

    fn ask(&mut self, by_input: BTreeMap<usize, Vec<Question>>, inputs: &[Input], retrials: usize) -> Phase<()> {
        if by_input.is_empty() {
            return Ok(());
        }
        let request = |(&input, questions): (&usize, &Vec<Question>)| Request {
            questions: questions.clone(),
            ..inputs[input].request.clone()
        };
        let results = self.parse(&by_input.iter().map(request).collect::<Vec<_>>())?;
        // Clang reports a broken instantiation only for the first code that needs it, and later code seems to compile.
        let mut doubtful = BTreeMap::<usize, Vec<Question>>::new();
        for ((input, questions), parsed) in by_input.into_iter().zip(self.context.run.all_or_stop(results)?) {
            let mut replies: HashMap<_, _> = parsed.unit.own.replies.iter().cloned().collect();
            let is_code = |question: &Question| matches!(question, Question::Compiles(_));
            let has_failure = questions.iter().any(|question| is_code(question) && !replies.contains_key(question));
            for question in questions {
                let mut reply = replies.remove(&question).unwrap_or(Reply::Nothing);
                if has_failure && is_code(&question) && !matches!(reply, Reply::Nothing) {
                    if retrials < MOST_RETRIALS {
                        doubtful.entry(input).or_default().push(question);
                        continue;
                    }
                    reply = Reply::Nothing;
                }
                for (path, shift) in self.patches.iter().flatten() {
                    reply.shift(path, shift);
                }
                Arc::make_mut(&mut self.findings).add_reply(input, question, reply);
            }
        }
        self.ask(doubtful, inputs, retrials + 1)
    }

    /// Those that parsed. A fault in a file that is no input of the run is only a warning.
    fn parse_leniently(&mut self, requests: &[Request], consequence: &str) -> Phase<Vec<Parsed>> {
        if requests.is_empty() {
            return Ok(Vec::new());
        }
        let run = self.context.run;
        let mut all = Vec::new();
        for (result, request) in self.parse(requests)?.into_iter().zip(requests) {
            let fault = result.as_ref().map_or_else(Some, |parsed| parsed.errors.first());
            // It may be for want of the very code that this run is about to write.
            let may_mend = result.as_ref().is_ok_and(|parsed| parsed.depends_on_blocks);
            if let Some(fault) = fault.filter(|_| !may_mend) {
                let warning = Diagnostic::new(Code::InexactView, format!("this file does not parse, so {consequence}"));
                run.log.push(warning.in_file(run.files.show(&request.path)).with_note(&fault.message));
            }
            self.depends_on_blocks |= may_mend;
            all.extend(result);
        }
        Ok(all)
    }

    fn find_references(&mut self, inputs: &[Input]) -> Phase<()> {
        const CONSEQUENCE: &str = "`references` may miss some of what it has";
        let (run, questions) = (self.context.run, vec![Question::References]);
        let mut sources = self.database.sources(&run.options.allowed_compilers, &run.files);
        sources.retain(|(path, _)| run.files.read(path).is_ok_and(|bytes| !self.context.generated.owns(path, &bytes)));
        let request =
            |(path, flags)| Request { path, flags, route: IncludeRoute::default(), questions: questions.clone() };
        let mut parsed = self.parse_leniently(&sources.into_iter().map(request).collect::<Vec<_>>(), CONSEQUENCE)?;

        let covered: HashSet<_> = parsed.iter().flat_map(|result| result.unit.files()).map(|file| &file.path).collect();
        let others = inputs.iter().filter(|input| !covered.contains(&input.header.name));
        let others: Vec<_> =
            others.map(|input| Request { questions: questions.clone(), ..input.request.clone() }).collect();
        parsed.extend(self.parse_leniently(&others, CONSEQUENCE)?);

        let mut seen = HashSet::new();
        let files =
            parsed.iter().flat_map(|result| result.unit.files()).filter(|file| seen.insert(Arc::as_ptr(file))).map(
                |file| {
                    let mut file = FileModel::clone(file);
                    for shifts in &self.patches {
                        if let Some(shift) = shifts.get(&file.path) {
                            file.shift(shift);
                        }
                    }
                    file
                },
            );
        Arc::make_mut(&mut self.findings).set_references(files);
        Ok(())
    }

    /// Parses the unmarked inputs that hold any of the words, for the headers that define `names` and for `sketched`.
    fn search_unmarked(&mut self, names: Vec<String>, sketched: Vec<String>) -> Phase<()> {
        if names.is_empty() && sketched.is_empty() {
            return Ok(());
        }
        let run = self.context.run;
        let words: Vec<_> =
            names.iter().chain(&sketched).filter_map(|name| name.split('<').next()?.rsplit("::").next()).collect();
        let may_define = |header: &Header| {
            words.iter().any(|word| memchr::memmem::find(&header.bytes, word.as_bytes()).is_some())
                && lexer::code(&header.bytes).iter().any(|token| token.is_any(&words))
        };
        let headers: Vec<_> =
            self.unmarked.iter().filter_map(|path| Header::read(path, run).ok()).filter(may_define).collect();
        let choices = parse::choose(self.context, &headers, self.database)?.1;
        let request = |(header, choice): (&Header, &Choice)| {
            Request::new(header.path.clone(), &choice.flags, IncludeRoute::default())
        };
        let requests: Vec<_> = headers.iter().zip(&choices).map(request).collect();
        let parsed = if requests.is_empty() { Vec::new() } else { self.parse(&requests)? };
        let registry = Registry::new(&parsed.iter().flatten().map(|result| &result.unit).collect::<Vec<_>>());
        for name in &sketched {
            Arc::make_mut(&mut self.findings).in_other_inputs.insert(name.clone(), registry.whole().sketches_of(name));
        }
        for name in names {
            let by_macro =
                || parsed.iter().flatten().map(|result| &result.unit.own).find(|file| file.macro_names.contains(&name));
            let header = registry.whole().definition_header(&name).or_else(|| Some(by_macro()?.path.clone()));
            Arc::make_mut(&mut self.findings).add_definition(name, header);
        }
        Ok(())
    }
}
