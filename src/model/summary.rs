//! The short forms of a node that `type_of` and `symbol_summary` give.

use std::borrow::Cow;

use serde::Serialize;

use super::{Access, Category, Detail, Id, Identifier, Node, NodeKind, TypeSignature};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct TypeOf<'a> {
    state: &'static str,
    #[serde(rename = "type")]
    spelling: Option<String>,
    type_symbol: Option<String>,
    type_signature: Option<Cow<'a, TypeSignature>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Summary<'a> {
    id: String,
    kind: &'static str,
    name: &'a str,
    qualified_name: &'a str,
    signature: String,
    location: Location<'a>,
    access: Access,
    is_forward_declaration: bool,
    parent: String,
    written_in: String,
    module_name: &'a str,
    is_module_exported: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Location<'a> {
    file: &'a str,
    start_line: u32,
    start_column: u32,
    end_line: u32,
    end_column: u32,
}

pub fn symbol(id: Id) -> String {
    id.0.to_string()
}

pub fn type_id(node: &Node) -> Option<Id> {
    match &*node.detail {
        Detail::Record(_) | Detail::Enum(_) => Some(node.head.id),
        Detail::Enumerator(_) => node.hidden.parent,
        _ => node.signature()?.type_id,
    }
}

/// For a record, an enum or an enumerator, whose type is not written anywhere.
fn own_signature(node: &Node) -> Option<TypeSignature> {
    let (identifier, spelling) = match &*node.detail {
        Detail::Record(_) | Detail::Enum(_) => (node.head.identifier.clone(), node.head.qualified_name.clone()),
        Detail::Enumerator(_) => {
            (Identifier::named(node.head.namespaces.last().map_or("", String::as_str)), node.head.namespaces.join("::"))
        }
        _ => return None,
    };
    Some(TypeSignature {
        identifier,
        qualified_spelling: spelling.clone(),
        spelling,
        type_id: type_id(node),
        category: if node.record().is_some() { Category::Record } else { Category::Enum },
        ..TypeSignature::default()
    })
}

pub fn type_of(node: &Node) -> TypeOf<'_> {
    let signature = node.signature().map(Cow::Borrowed).or_else(|| own_signature(node).map(Cow::Owned));
    let state = match &signature {
        Some(signature) if node.hidden.flaw.is_none() && signature.is_dependent => "Dependent",
        Some(_) if node.hidden.flaw.is_none() => "Known",
        _ => "Unknown",
    };
    TypeOf {
        state,
        spelling: signature.as_ref().map(|signature| signature.qualified_spelling.clone()),
        type_symbol: type_id(node).map(symbol),
        type_signature: signature,
    }
}

fn readable(node: &Node) -> String {
    let plain = || format!("{} {}", node.head.kind.name().to_lowercase(), node.name()).trim().to_owned();
    // This spares decoding its fields.
    if node.is_record_or_enum() && node.head.kind != NodeKind::Enum {
        return plain();
    }
    let (name, own_type) = (node.name(), node.signature().map_or("", |signature| &signature.spelling));
    let text = match &*node.detail {
        Detail::Function(function) => {
            let parameters: Vec<_> =
                function.parameters.iter().map(|parameter| parameter.type_signature.spelling.as_str()).collect();
            format!("{own_type} ({}){}", parameters.join(", "), if function.is_const { " const" } else { "" })
        }
        Detail::Variable(_) | Detail::Alias(_) => own_type.to_owned(),
        Detail::Macro(definition) => {
            let parameters = definition.parameters.as_ref().map(|names| format!("({})", names.join(", ")));
            format!("#define {name}{} {}", parameters.unwrap_or_default(), definition.value)
        }
        Detail::Enum(keys) if keys.is_scoped => format!("enum class {name}"),
        Detail::Enumerator(enumerator) => {
            enumerator.constant.iter().fold(name.to_owned(), |name, value| format!("{name} = {value}"))
        }
        _ => plain(),
    };
    text.trim().to_owned()
}

pub fn summary(node: &Node) -> Summary<'_> {
    let head = &node.head;
    Summary {
        id: symbol(head.id),
        kind: head.kind.name(),
        name: node.name(),
        qualified_name: &head.qualified_name,
        signature: readable(node),
        location: Location {
            file: &head.file,
            start_line: head.start_line,
            start_column: head.start_column,
            end_line: head.end_line,
            end_column: head.end_column,
        },
        access: head.access,
        is_forward_declaration: node.is_record_or_enum() && !node.hidden.is_definition,
        parent: symbol(node.hidden.parent.unwrap_or(Id(0))),
        written_in: symbol(node.hidden.written_in.or(node.hidden.parent).unwrap_or(Id(0))),
        module_name: &head.module_name,
        is_module_exported: head.is_module_exported,
    }
}
