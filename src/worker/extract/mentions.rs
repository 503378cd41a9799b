//! `struct Other* link;` declares its type where nothing has before. The node of that declaration is made from the
//! words alone, so that a shared unit can make it wherever a header would have it.

use std::sync::Arc;

use clang::Entity;

use super::Extractor;
use super::written::Written;
use crate::model::{Detail, HeavyLists, Node, NodeKind, Record};
use crate::source::lexer::{Kind, Token};
use crate::worker::clang::cursors::{is_plain_tag, is_record, is_tag, parent};
use crate::worker::clang::unit::{ParsedUnit, Place};

/// Whether these are a keyword, a name and what follows, in a declaration of something else.
pub fn is_mention(three: &[Token]) -> bool {
    matches!(three, [keyword, name, next] if keyword.is_any(&["struct", "class", "union"])
        && name.kind == Kind::Identifier
        && !next.is_any(&[";", "{", ":", "::", "<", "final"]))
}

/// Where `cursor`, which declares or refers to `tag`, is such a mention that no macro has a part in.
pub fn place_of_mention<'a>(cursor: Entity<'a>, tag: Entity<'a>, unit: &ParsedUnit<'a>) -> Option<Place> {
    let location = cursor.get_location().filter(|_| is_record(tag) && is_plain_tag(tag))?;
    let place = unit.place(location);
    let source = unit.source(place.file);
    let name = source.token_from(place.offset);
    let three = source.tokens().get(name.checked_sub(1)?..name + 2).filter(|three| is_mention(three))?;
    (three[1].is(&tag.get_name()?) && unit.invocation_around(location).is_none() && !parent(tag).is_some_and(is_tag))
        .then_some(place)
}

/// Puts each before the declaration that has it. Both lists are in order.
pub(super) fn merged(declarations: Vec<Arc<Node>>, mentions: Vec<Arc<Node>>) -> Vec<Arc<Node>> {
    let end = |node: &Node| (node.head.end_line, node.head.end_column);
    let (mut all, mut mentions) = (Vec::new(), mentions.into_iter().peekable());
    for node in declarations {
        all.extend(std::iter::from_fn(|| mentions.next_if(|mention| end(mention) <= end(&node))));
        all.push(node);
    }
    all.extend(mentions);
    all
}

impl<'a> Extractor<'_, 'a> {
    /// Returns whether `written` is a declaration by a mention.
    pub(super) fn take_mention(&mut self, written: &Written<'a>) -> bool {
        let tag = written.entity;
        let is_bare = written.children.is_empty() && !tag.is_definition() && !self.is_avoided(written);
        let Some(place) = is_bare.then(|| place_of_mention(tag, tag, self.unit)).flatten() else { return false };
        let node = self.mention(tag, place);
        self.mentions.entry(place.file).or_default().insert(place.offset, node);
        true
    }

    pub(super) fn mention(&mut self, tag: Entity<'a>, place: Place) -> Arc<Node> {
        let source = self.unit.source(place.file);
        let (before, from_keyword) = source.tokens().split_at(source.token_from(place.offset) - 1);
        let kind = match from_keyword[0].text {
            b"class" => NodeKind::Class,
            b"union" => NodeKind::Union,
            _ => NodeKind::Struct,
        };
        // A comment before a macro's call may be for what that declares.
        let after = before.iter().rev().find(|token| token.kind != Kind::Identifier).map(Token::end);
        let outer_end = std::mem::replace(&mut self.previous_end, after.map(|offset| Place { offset, ..place }));
        let written = Written {
            entity: tag,
            children: Vec::new(),
            place,
            extent: from_keyword[0].start..from_keyword[1].end(),
            source: source.clone(),
            invocation: None,
            is_name_an_argument: false,
        };
        let (head, mut hidden) = self.head(&written, kind);
        self.previous_end = outer_end;
        (hidden.is_definition, hidden.flaw, hidden.is_sound) = (false, None, true);
        let record = Record { is_forward_declaration: true, ..Record::default() };
        Arc::new(Node { heavy: Some(HeavyLists::default().into()), ..Node::new(head, Detail::Record(record), hidden) })
    }
}
