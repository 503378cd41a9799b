//! The parts of a run that `dump`, `doctor` and `list` show.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::rules::{AnchorKeys, TransformInput, refusal};
use super::scan::Header;
use super::{Phase, Run, load, parse};
use crate::compdb::Chooser;
use crate::diagnostic::{Code, Diagnostic};
use crate::frontend::ParseCache;
use crate::model::{Registry, walk};
use crate::rule::{Rule, RuleConfig, RuleName};

/// Findings in order, each a label and a text.
pub type Checkup = Vec<(&'static str, String)>;

impl Run {
    pub fn rules(&self) -> Phase<Vec<Rule>> {
        let context = self.or_stop(self.context())?;
        Ok(load::rules(&context)?.programs.into_iter().map(|program| program.rule).collect())
    }

    /// As indented JSON: the declaration called `name`, or a list of all that the header makes.
    pub fn dump(&self, header: &Path, name: Option<&str>, is_full: bool) -> Phase<String> {
        let context = self.or_stop(self.context())?;
        let database = self.or_stop(context.database())?;
        let header = self.or_stop(Header::read(header, &self.files))?;
        let inputs = parse::parse(&context, vec![header], &database, None)?;
        let input = &inputs[0];
        let registry = Registry::new(&[&input.unit]);
        let view = registry.view(0);

        let mut nodes = name.map(|name| view.anchored(name)).unwrap_or_default();
        let mut seen = HashSet::new();
        if nodes.is_empty() {
            walk(input.unit.own.declarations.iter(), &mut |node| {
                let is_listed = node.hidden.parent.is_none() || node.is_record_or_enum();
                let is_wanted = name.map_or(is_listed, |name| node.head.qualified_name.ends_with(&format!("::{name}")));
                nodes.extend(
                    view.node(node.head.id)
                        .filter(|found| is_wanted && found.head.file == node.head.file && seen.insert(node.head.id)),
                );
            });
            nodes.sort_by_key(|node| node.start());
        }

        self.log.extend(nodes.iter().filter_map(|node| refusal(node)));
        let nodes: Vec<_> = nodes.iter().filter_map(|node| view.whole_node(node.head.id)).collect();
        let params = context.overrides().params;
        let output_path =
            RuleConfig::default().output.default_path(&RuleName::parse(""), Path::new(&input.header.name));
        let output_path = output_path.to_string_lossy();
        let anchors = &input.header.scan.anchors;
        let anchored: Vec<_> = anchors
            .iter()
            .map(|anchor| {
                if input.unit.own.is_skipped(anchor.first_line) {
                    Vec::new()
                } else {
                    view.anchored(anchor.key.entity())
                }
            })
            .collect();
        let payloads = nodes.iter().map(|node| {
            let anchor = anchored
                .iter()
                .position(|named| named.iter().any(|other| other.head.id == node.head.id))
                .map(|index| AnchorKeys::new(input, index, node));
            TransformInput {
                node: if is_full { node.whole() } else { node.light() },
                output_path: &output_path,
                anchor,
                params: &params,
            }
        });
        let text = match (&payloads.collect::<Vec<_>>()[..], name) {
            ([], Some(name)) => {
                return Err(self.stop([Diagnostic::new(
                    Code::InputNotFound,
                    format!("the header neither declares nor includes '{name}'"),
                )
                .in_file(&input.header.name)]));
            }
            ([only], Some(_)) => serde_json::to_string_pretty(only),
            (all, _) => serde_json::to_string_pretty(all),
        };
        Ok(text.expect("model values have string keys only"))
    }

    /// Goes on past a fault, which is logged, to show as much as it can.
    pub fn doctor(&self, header: Option<&Path>) -> Phase<Checkup> {
        let context = self.or_stop(self.context())?;
        let shown = |path: &PathBuf| path.display().to_string();
        let mut findings =
            vec![("codegen", env!("CARGO_PKG_VERSION").to_owned()), ("root", self.files.root().display().to_string())];
        match self.or_stop(context.frontend(ParseCache::default(), &|_| {})) {
            Ok(frontend) => {
                findings.push(("libclang", shown(&frontend.library.path)));
                findings.extend(self.or_stop(frontend.version()).ok().map(|version| ("version", version)));
                let builtin = frontend.library.resources.map(|folder| shown(&folder.join("include")));
                findings.push((
                    "builtin headers",
                    builtin.unwrap_or("none found; on Debian and Ubuntu install libclang-common-N-dev".into()),
                ));
            }
            Err(_) => findings.push(("libclang", "none".into())),
        }
        let Ok(database) = self.or_stop(context.database()) else { return Ok(findings) };
        let described = database
            .path
            .as_ref()
            .map(|path| format!("{} ({} C and C++ entries)", self.files.show(path), database.entry_count()));
        findings.push(("database", described.unwrap_or("none in ./ or build/; headers are parsed as C++20".into())));

        let Some(Ok(header)) = header.map(|path| self.or_stop(Header::read(path, &self.files))) else {
            return Ok(findings);
        };
        findings.push(("header", header.name.clone()));
        if let Ok(choice) = self.or_stop(
            Chooser::new(&database, vec![header.real.clone()], &self.options.allowed_compilers, &self.files)
                .choose(0, None),
        ) {
            let words = choice.flags.arguments();
            findings.push(("flags from", choice.origin.describe(&self.files)));
            findings
                .push(("flags", shlex::try_join(words.iter().map(String::as_str)).unwrap_or_else(|_| words.join(" "))));
            findings.push((
                "parses",
                if parse::parse(&context, vec![header], &database, None).is_ok() { "yes" } else { "no" }.into(),
            ));
        }
        Ok(findings)
    }
}
