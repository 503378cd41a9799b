//! A class's friends and using-declarations. They are given as written: what a friend's name finds
//! depends on what else has been declared.

use std::sync::Arc;

use clang::Entity;

use super::conditions::text_of;
use super::written::Written;
use super::{Extractor, access};
use crate::model::{Friend, FriendKind, UsingDeclaration};
use crate::source::clauses;
use crate::source::encoding::header_text;
use crate::source::lexer::{self, Token};
use crate::worker::clang::cursors::befriended_function;

impl<'a> Extractor<'_, 'a> {
    /// The text between `keyword` and the semicolon.
    fn text_after(&self, keyword: &str, written: &Written<'a>) -> String {
        let read = |tokens: &[Token], text: &[u8]| {
            let rest = &tokens[tokens.iter().position(|token| token.is(keyword))? + 1..];
            let rest = &rest[..clauses::length_before(rest, &[";"])];
            let start = rest.iter().take_while(|token| token.is_any(&["class", "struct", "union", "typename"])).count();
            Some(text_of(&rest[start..], text))
        };
        let source = &written.source;
        let as_written = || read(&source.tokens()[source.token_from(written.extent.start)..], source.text);
        let printed = || {
            let text = written.printed(false);
            read(&lexer::code(text.as_bytes()), text.as_bytes())
        };
        let is_written = written.before_name().iter().chain(written.name_onward()).any(|token| token.is(keyword));
        if is_written && !written.is_from_macro(self.unit) { as_written() } else { printed() }
            .unwrap_or_else(|| header_text(&source.text[written.extent.clone()]))
    }

    /// A friend function belongs to the namespace around the class, which may declare it nowhere else.
    pub(super) fn friend(&mut self, friend: &Written<'a>) -> Friend {
        let function = befriended_function(friend.entity).and_then(|function| self.written(function));
        if let Some(function) = function
            && let Some(mut node) = self.declaration(&function)
        {
            let listed = Friend { kind: FriendKind::Function, name: node.name().to_owned(), id: Some(node.head.id) };
            Arc::make_mut(&mut node).hidden.is_friend = true;
            self.model(function.place.file).declarations.push(node);
            return listed;
        }
        match friend.children.iter().copied().find(|child: &Entity| child.get_result_type().is_some()) {
            Some(method) => {
                let scope = self.names.around(method).path.clone();
                let path: Vec<_> = scope.into_iter().chain(method.get_name()).collect();
                Friend { kind: FriendKind::Function, name: path.join("::"), id: None }
            }
            None => Friend { kind: FriendKind::Type, name: self.text_after("friend", friend), id: None },
        }
    }

    pub(super) fn using_declaration(&self, written: &Written<'a>) -> UsingDeclaration {
        let text = self.text_after("using", written);
        let before_operator = text.find("::operator").map_or(text.as_str(), |at| &text[..at + "::".len()]);
        let (scope, name) = before_operator.rfind("::").map_or(("", &*text), |at| (&text[..at], &text[at + 2..]));
        let name = name.trim().trim_end_matches('.');
        let base = super::spelling::Name::parse(scope.trim());
        UsingDeclaration {
            is_constructor: base.last().name == name
                || written
                    .entity
                    .get_name()
                    .is_some_and(|declared_name| declared_name == self.names.around(written.entity).name),
            name: name.to_owned(),
            scope: scope.trim().to_owned(),
            access: access(written.entity),
        }
    }
}
