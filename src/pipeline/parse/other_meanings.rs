//! Finds the marked declarations that mean one thing to one source, and another to another.

use std::sync::Arc;

use super::reading::Reading;
use crate::diagnostic::{Code, Diagnostic};
use crate::files::Files;
use crate::frontend::{Frontend, Request};
use crate::model::{Node, Registry, Unit};
use crate::pipeline::scan::Header;

/// A header as another source has it.
pub struct OtherMeaning {
    pub warning: Diagnostic,
    pub source: String,
    pub request: Request,
}

/// Those with an anchor or an attribute; in a header without a marker, all.
fn marked(header: &Header, unit: &Unit) -> Vec<Arc<Node>> {
    let registry = Registry::new(&[unit]);
    let view = registry.view(0);
    let live = header.scan.anchors.iter().filter(|anchor| !unit.own.is_skipped(anchor.first_line));
    let mut nodes: Vec<_> = live
        .flat_map(|anchor| view.anchored_at(anchor.key.entity_or_relation(), &unit.own, anchor.first_line, None))
        .collect();
    let is_at_a_site = |line: u32| header.sites.iter().any(|site| site.line == line);
    let marks = unit.own.marks.iter().filter(|mark| is_at_a_site(mark.position.line));
    nodes.extend(marks.filter_map(|mark| view.node(mark.declaration()?)));
    if header.scan.anchors.is_empty() && header.sites.is_empty() { unit.own.declarations.clone() } else { nodes }
}

/// The first declaration that differs, and what each side has that the other lacks. One that only a
/// side declares is no matter: that side alone uses it.
fn difference(ours: &[Arc<Node>], theirs: &[Arc<Node>], with_types: bool) -> Option<(Arc<Node>, [String; 2])> {
    ours.iter().find_map(|node| {
        let namesakes: Vec<_> =
            theirs.iter().filter(|other| other.head.qualified_name == node.head.qualified_name).collect();
        let other = namesakes
            .iter()
            .find(|other| other.head.id == node.head.id)
            .or(namesakes.first().filter(|_| namesakes.len() == 1))?;
        let [our_meaning, foreign] = [node, *other].map(|side| side.meaning(with_types));
        let extra = |side: &[String], rest: &[String]| side.iter().find(|phrase| !rest.contains(phrase)).cloned();
        let phrases = [extra(&our_meaning, &foreign), extra(&foreign, &our_meaning)];
        let is_comparable = node.hidden.is_definition == other.hidden.is_definition;
        (is_comparable && phrases != [None, None])
            .then(|| (node.clone(), phrases.map(|phrase| phrase.unwrap_or("no such thing".into()))))
    })
}

/// For each header, the first other source for which it differs.
pub fn find(
    frontend: &mut Frontend,
    headers: &[Header],
    readings: &[Reading],
    files: &Files,
) -> Vec<Option<OtherMeaning>> {
    let (mut owners, mut wanted) = (Vec::new(), Vec::new());
    for (index, reading) in readings
        .iter()
        .enumerate()
        .filter(|(_, reading)| reading.result.as_ref().is_ok_and(|parsed| parsed.errors.is_empty()))
    {
        for setting in &reading.other_sources {
            owners.push((index, &setting.source));
            wanted.push(Request::new(headers[index].path.clone(), &setting.flags, setting.route.clone()));
        }
    }
    let mut found: Vec<Option<OtherMeaning>> = headers.iter().map(|_| None).collect();
    for (((index, source), result), request) in owners.into_iter().zip(frontend.parse(&wanted)).zip(wanted) {
        let (header, reading) = (&headers[index], &readings[index]);
        let (Ok(ours), Ok(theirs)) = (&reading.result, &result) else { continue };
        if found[index].is_some() || !theirs.errors.is_empty() || ours.unit.declares_the_same(&theirs.unit) {
            continue;
        }
        let with_types = request.flags.language == reading.request.flags.language;
        if let Some((node, [our_phrase, foreign])) =
            difference(&marked(header, &ours.unit), &marked(header, &theirs.unit), with_types)
        {
            let (name, source) = (&node.head.qualified_name, files.show(source));
            let first = reading.includer.as_ref().map(|first| files.show(first)).filter(|first| *first != source);
            let first = first.unwrap_or("the entry that is used".into());
            let warning = Diagnostic::new(
                Code::SeveralMeanings,
                format!("'{name}' is not the same in every source that includes it"),
            )
            .at(&node.head.file, node.start())
            .with_note(format!("for {first} it has {our_phrase}, and that is what rules get"))
            .with_note(format!("for {source} it has {foreign}"))
            .with_help(format!("`codegen doctor {}` shows the flags of both", header.name));
            found[index] = Some(OtherMeaning { warning, source, request });
        }
    }
    found
}
