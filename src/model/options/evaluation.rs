//! Evaluates an argument of an option in the scope of its declaration.
//!
//! ```cpp
//! namespace app {
//! class Fan {
//!   static constexpr int kMost = 9;
//!   [[codegen::range(0, kMost * kGears)]] int speed;
//! };
//! }
//! ```
//!
//! A probe can reopen a namespace, but not a class. So the names that the classes around the declaration have are
//! qualified first, which gives `::app::Fan::kMost * kGears`, and the compiler evaluates that inside `namespace app`.
//! Clang reports the use of a private name, but still gives its value.

use std::sync::Arc;

use super::ArgumentType;
use crate::model::{AttributeValue, Detail, Node, Question, Reply, TemplateDecl, View};
use crate::source::lexer::{self, Kind};

/// A text is read a byte at a time, and each byte is a probe.
const LONGEST_TEXT: usize = 4096;
/// A template may derive from itself with other arguments.
const DEEPEST_BASE: usize = 16;

fn template_of(node: &Node) -> Option<&TemplateDecl> {
    node.record().map_or_else(|| node.function()?.template_decl.as_ref(), |record| record.template_decl.as_ref())
}

/// An expression for the value that the model has of a constant.
fn known_value(member: &Node) -> Option<String> {
    match &*member.detail {
        Detail::Enumerator(enumerator) => Some(format!("({})", enumerator.constant.as_ref()?)),
        Detail::Variable(variable) if variable.is_static => {
            let (value, of) = (variable.constant.as_ref()?, variable.type_signature.resolved());
            if of.declarators.is_empty() {
                return Some(format!("(({}){value})", of.qualified_spelling));
            }
            Some(format!("\"{}\"", String::from_iter(value.bytes().map(|byte| format!("\\{byte:03o}")))))
        }
        _ => None,
    }
}

impl View<'_> {
    /// What `name` finds in a class and its bases, or in an enum.
    fn member_named(&self, scope: &Node, name: &str, depth: usize) -> Option<Arc<Node>> {
        let is_open = |member: &&Arc<Node>| matches!(&*member.detail, Detail::Enum(keys) if !keys.is_scoped);
        let enumerators = scope.children().filter(is_open).flat_map(|member| member.children());
        let direct =
            scope.children().chain(enumerators).find(|member| member.name() == name && member.name() != scope.name());
        let bases = scope.record().filter(|_| depth < DEEPEST_BASE).into_iter().flat_map(|record| &record.base_classes);
        let mut bases = bases.filter_map(|base| self.declared(base.type_signature.resolved().type_id?));
        direct.cloned().or_else(|| bases.find_map(|base| self.member_named(&base, name, depth + 1)))
    }

    /// How a namespace's code says what `name` means at `declarations[0]`, which the others are around.
    fn outside_of_classes(&self, name: &str, declarations: &[Arc<Node>]) -> Result<String, String> {
        for (depth, scope) in declarations.iter().enumerate() {
            let dependent = || format!("'{name}' depends on a template's arguments");
            if template_of(scope).is_some_and(|template| template.parameters.iter().any(|known| known.name == name)) {
                return Err(dependent());
            }
            let Some(member) = (depth > 0).then(|| self.member_named(scope, name, 0)).flatten() else { continue };
            match &scope.hidden.type_name {
                Some(type_name) => {
                    let plain = ["struct ", "union ", "enum "].iter().find_map(|word| type_name.strip_prefix(word));
                    return Ok(format!(" ::{}::{name}", plain.unwrap_or(type_name).trim_start_matches("::")));
                }
                None => return known_value(&member).ok_or_else(dependent),
            }
        }
        Ok(name.to_owned())
    }

    /// While an answer is missing, this fails and notes the need. The error is the cause, for a message.
    pub fn evaluate_at(
        &self,
        node: &Arc<Node>,
        expression: &str,
        wanted: ArgumentType,
    ) -> Result<AttributeValue, String> {
        let outward =
            Vec::from_iter(std::iter::successors(Some(node.clone()), |inner| self.node(inner.hidden.parent?)));
        let (tokens, mut qualified, mut done) = (lexer::code(expression.as_bytes()), String::new(), 0);
        for (index, word) in tokens.iter().enumerate().filter(|(_, word)| word.kind == Kind::Identifier) {
            let before = expression[..tokens[..index].last().map_or(0, |token| token.end())].trim_end();
            if !["::", ".", "->"].iter().any(|selector| before.ends_with(selector)) {
                qualified += &expression[done..word.start];
                qualified += &self.outside_of_classes(&expression[word.start..word.end()], &outward)?;
                done = word.end();
            }
        }
        qualified += &expression[done..];

        let namespaces = &outward[outward.len() - 1].head.namespaces;
        let unit = self.unit_declaring(node).or(self.unit);
        let ask = |code: String| match self.reply(unit?, Question::ValueIn(namespaces.clone(), code))? {
            Reply::Value(value) => Some(value.as_str()),
            _ => None,
        };
        let value = match wanted {
            ArgumentType::String => text(&qualified, ask),
            ArgumentType::Number => number(&qualified, ask).map(AttributeValue::Number),
            ArgumentType::Boolean => number(&qualified, ask).and_then(boolean),
            _ => constant(&qualified, ask),
        };
        value.ok_or_else(|| match wanted {
            ArgumentType::Constant => format!("{expression} is no constant number, string or boolean there"),
            _ => format!("{expression} is no constant {} there", wanted.name()),
        })
    }
}

fn number<'a>(expression: &str, ask: impl Fn(String) -> Option<&'a str>) -> Option<f64> {
    // The cast shows that it is a number. Its own type gives the shortest digits, which matters for a `float`.
    let (cast, own) = (ask(format!("(double)({expression})")), ask(expression.to_owned()));
    own.unwrap_or(cast?).parse().ok().filter(|value: &f64| cast.is_some() && value.is_finite())
}

fn boolean(number: f64) -> Option<AttributeValue> {
    (number == 0.0 || number == 1.0).then_some(AttributeValue::Bool(number == 1.0))
}

/// libclang gives the value of a string only where it is a literal, but it gives each of its bytes.
fn text<'a>(expression: &str, ask: impl Fn(String) -> Option<&'a str>) -> Option<AttributeValue> {
    let lengths = [format!("__builtin_strlen({expression})"), format!("({expression}).size()")].map(&ask);
    let is_narrow = ask(format!("sizeof(({expression})[0])")) == Some("1");
    let length = lengths[0].or(lengths[1])?.parse().ok().filter(|&length| is_narrow && length <= LONGEST_TEXT)?;
    let byte = |index: usize| ask(format!("(unsigned char)({expression})[{index}]"))?.parse::<u8>().ok();
    let bytes = Vec::from_iter((0..length).map(byte)).into_iter().collect::<Option<Vec<_>>>()?;
    String::from_utf8(bytes).ok().map(AttributeValue::Text)
}

fn constant<'a>(expression: &str, ask: impl Fn(String) -> Option<&'a str>) -> Option<AttributeValue> {
    // Only a `bool` makes 1 of 2.
    let is_boolean = ask(format!("(int)(__typeof__({expression}))2")) == Some("1");
    match (number(expression, &ask), text(expression, &ask)) {
        (Some(number), _) if is_boolean => boolean(number),
        (Some(number), _) => Some(AttributeValue::Number(number)),
        (None, text) => text,
    }
}
