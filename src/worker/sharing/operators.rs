//! Which operator a template applies to a value of a type that is not known yet.

use clang::{Entity, EntityKind};

use crate::worker::extract::printed;
use crate::worker::kinds::is_dependent;
use crate::worker::unit::ParsedUnit;

pub const COMPOUND_ASSIGNMENTS: [&str; 10] = ["+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>="];

/// Without the comma, which may as well part the arguments of a macro.
#[rustfmt::skip]
const OTHER_SIGNS: [&str; 25] = [
    "+", "-", "*", "/", "%", "&", "|", "^", "~", "!", "=", "<", ">", "<<", ">>", "==", "!=", "<=", ">=", "<=>", "&&",
    "||", "++", "--", "->*",
];

/// Whether an operand may be of a class type. In a body any may. Elsewhere, traits make one with a call, and
/// concepts have a parameter.
pub fn is_tried_out(operation: Entity, is_in_body: bool) -> bool {
    let may_be_class = |operand: &Entity| match operand.get_kind() {
        EntityKind::CallExpr => true,
        EntityKind::ParenExpr | EntityKind::UnaryOperator | EntityKind::BinaryOperator => is_tried_out(*operand, false),
        _ => operand.get_reference().is_some_and(|target| target.get_kind() == EntityKind::ParmDecl),
    };
    let is_open = |operand: &Entity| operand.is_expression() && operand.get_type().is_some_and(is_dependent);
    operation.get_children().iter().any(|operand| is_open(operand) && (is_in_body || may_be_class(operand)))
}

/// Those that a declaration's `requires` expressions may try. libclang lists only their operands.
pub fn required_by(declaration: Entity) -> Vec<&'static str> {
    let text = printed(declaration, true);
    let required = text.split_once("requires").map_or("", |(_, rest)| rest);
    // Clang prints spaces around an operator, and none around a template's bracket.
    let is_tried = |sign: &&str| match *sign {
        "<" | ">" | ">>" => required.contains(&format!(" {sign} ")),
        _ => required.contains(sign),
    };
    OTHER_SIGNS.into_iter().chain(COMPOUND_ASSIGNMENTS).filter(is_tried).collect()
}

/// From the text, as libclang has no call for it before version 17. `None` if a macro hides it.
pub fn sign_of<'a>(operation: Entity<'a>, unit: &ParsedUnit<'a>) -> Option<&'static str> {
    let ends = |entity: Entity<'a>| entity.get_range().map(|range| (range.get_start(), range.get_end()));
    let gaps = match operation.get_children()[..] {
        [left, right] => vec![(ends(left)?.1, ends(right)?.0)],
        [only] => vec![(ends(operation)?.0, ends(only)?.0), (ends(only)?.1, ends(operation)?.1)],
        _ => return None,
    };
    gaps.into_iter().find_map(|(start, end)| {
        let (start, end) = (unit.place(start), unit.place(end));
        let text = unit.source(start.file).text.get(start.offset..end.offset).filter(|_| start.file == end.file)?;
        OTHER_SIGNS.into_iter().chain(COMPOUND_ASSIGNMENTS).find(|sign| sign.as_bytes() == text.trim_ascii())
    })
}
