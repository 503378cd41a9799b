//! Names that libclang has no reference for, such as `Word` and `line` here:
//!
//! ```cpp
//! namespace app { enum class Kind : Word {}; struct alignas(line) S {}; }
//! ```
//!
//! What such a name found is not known. If several declarations have the name, as `::Word` and a neighbour's
//! `app::Word` would, the code must have the same ones in sight alone and in the shared unit.

use rustc_hash::FxHashSet;

use super::demands::Demand;
use crate::source::brackets;
use crate::source::lexer::{Kind, Token};
use crate::worker::clang::cursors::{is_function, is_specialization};
use crate::worker::clang::unit::Place;
use crate::worker::sharing::declarations::{Declarations, Member, scope_before};

const WITH_UNLISTED_OPERAND: [&str; 5] = ["alignas", "_Alignas", "aligned", "noexcept", "vector_size"];

/// The unlisted code that the first of `tokens` introduces.
fn unlisted_at<'t, 'b>(tokens: &'t [Token<'b>]) -> &'t [Token<'b>] {
    match tokens {
        [word, open, ..] if open.is("(") && word.is_any(&WITH_UNLISTED_OPERAND) => {
            brackets::inside(tokens, 1).unwrap_or_default()
        }
        [_, scope, star, ..] if scope.is("::") && star.is("*") => &tokens[..1],
        [word, ..] if word.is("enum") => {
            let head = tokens.split(|token| token.is_any(&["{", ";"])).next().unwrap_or_default();
            head.splitn(2, |token| token.is(":")).nth(1).unwrap_or_default()
        }
        _ => &[],
    }
}

pub fn demands<'a>(member: &Member<'a>, all: &Declarations<'_, 'a>) -> Vec<(Place, Demand)> {
    let source = all.unit.source(member.place.file);
    let tokens = source.tokens_in(all.unit.extent(member.entity, member.place));
    let mut demands = Vec::new();
    for code in (0..tokens.len()).map(|index| unlisted_at(&tokens[index..])) {
        for (index, word) in code.iter().enumerate() {
            if word.kind != Kind::Identifier || scope_before(&code[..index]).is_some() {
                continue;
            }
            let namesakes = all.named(&String::from_utf8_lossy(word.text)).filter(|other| {
                all.may_be_found_from(member, other) && !is_function(other.entity) && !is_specialization(other.entity)
            });
            let namesakes = FxHashSet::from_iter(namesakes.map(|other| other.entity.get_canonical_entity()));
            if namesakes.len() > 1 {
                let place = Place { offset: word.start, ..member.place };
                let mut sites = Vec::from_iter(namesakes.into_iter().map(|namesake| all.sites_of(namesake)));
                sites.sort_unstable();
                demands.extend(sites.into_iter().map(|sites| (place, Demand::SomeAlike(sites))));
            }
        }
    }
    demands
}
