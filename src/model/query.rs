//! The questions that a rule may ask, and their answers.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Access, Detail, Id, Node, TypeSignature, View, to_json};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Query {
    Node(Id),
    StructByName(String),
    HasAttribute(Id, String),
    HasMethod(Id, String),
    HasMember(Id, String),
    HasDefaultConstructor(Id),
    BaseClasses(Id),
    DefinitionHeader(String),
    TypeNode(Id),
    TypeSymbol(Id),
    Type(Id),
    Symbols(String),
    Summary(Id),
    BaseSymbols(Id),
    Members(Id),
}

#[derive(Clone, Debug, Hash)]
pub enum Answer {
    Bool(bool),
    Id(Id),
    Text(String),
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Base<'a> {
    access: Access,
    name: &'a str,
    qualified_name: String,
    id: Option<Id>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct TypeOf {
    state: &'static str,
    #[serde(rename = "type")]
    spelling: Option<String>,
    type_symbol: Option<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Summary<'a> {
    id: String,
    kind: &'static str,
    name: &'a str,
    qualified_name: &'a str,
    signature: String,
    location: Location<'a>,
    access: Access,
    is_forward_declaration: bool,
    parent: String,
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

fn symbol(id: Id) -> String {
    id.0.to_string()
}

fn json(value: &impl Serialize) -> Answer {
    Answer::Text(to_json(value))
}

fn symbols(ids: impl IntoIterator<Item = Id>) -> Answer {
    json(&ids.into_iter().map(symbol).collect::<Vec<_>>())
}

impl View<'_> {
    /// `None` for an unknown id or name, and for a node that is flawed or of the wrong kind.
    pub fn answer(&self, query: &Query) -> Option<Answer> {
        Some(match query {
            Query::Node(id) => json(&self.whole_node(*id).filter(|node| node.flaw().is_none())?),
            Query::StructByName(name) => Answer::Id(self.records_named(name).first()?.head.id),
            Query::HasAttribute(id, name) => {
                let (namespace, name) =
                    name.rsplit_once("::").map_or((None, name.as_str()), |(namespace, name)| (Some(namespace), name));
                let node = self.node(*id)?;
                Answer::Bool(
                    node.head
                        .attributes
                        .iter()
                        .any(|found| found.name == name && namespace.is_none_or(|wanted| wanted == found.ns)),
                )
            }
            Query::HasMethod(id, name) => {
                let node = self.record(*id)?;
                let heavy = node.heavy.as_ref()?;
                let mut methods =
                    heavy.member_functions.iter().chain(&heavy.static_member_functions).chain(&heavy.operators);
                Answer::Bool(methods.any(|method| method.name() == name))
            }
            Query::HasMember(id, name) => Answer::Bool(self.has_member(&*self.record(*id)?, name)),
            Query::HasDefaultConstructor(id) => {
                Answer::Bool(has_default_constructor(&self.record(*id)?.heavy.as_ref()?.constructors))
            }
            Query::BaseClasses(id) => json(&self.bases(&*self.record(*id)?)),
            Query::DefinitionHeader(name) => {
                let exact = self.named(name).into_iter().filter_map(|id| self.node(id));
                let mut candidates = exact.chain(self.records_named(name));
                Answer::Text(
                    candidates.find(|node| node.hidden.is_definition || !node.is_record_or_enum())?.head.file.clone(),
                )
            }
            Query::TypeNode(id) => Answer::Id(type_id(&*self.node(*id)?)?),
            Query::TypeSymbol(id) => Answer::Text(symbol(type_id(&*self.node(*id)?)?)),
            Query::Type(id) => json(&type_of(&*self.node(*id)?)),
            Query::Symbols(name) => symbols(self.named(name)),
            Query::Summary(id) => json(&summary(&*self.node(*id)?)),
            Query::BaseSymbols(id) => symbols(self.bases(&*self.node(*id)?).iter().filter_map(|base| base.id)),
            Query::Members(id) => {
                let node = self.node(*id)?;
                let mut members: Vec<_> = node.children().collect();
                members.sort_by_key(|member| member.start());
                symbols(members.iter().map(|member| member.head.id))
            }
        })
    }

    fn record(&self, id: Id) -> Option<Arc<Node>> {
        self.node(id).filter(|node| node.record().is_some())
    }

    /// The members of an anonymous struct or union count as the parent's, as they do in C++.
    fn has_member(&self, node: &Node, name: &str) -> bool {
        node.children().filter(|child| matches!(child.detail, Detail::Variable(_))).any(|member| match member.name() {
            "" => type_id(member)
                .and_then(|id| self.record(id))
                .is_some_and(|inner| inner.name().is_empty() && self.has_member(&inner, name)),
            own => own == name,
        })
    }

    fn bases<'n>(&self, node: &'n Node) -> Vec<Base<'n>> {
        let bases = node.record().into_iter().flat_map(|record| &record.base_classes).map(|base| {
            let written = &base.type_signature;
            let target = written.canonical.as_deref().filter(|_| written.type_id.is_some()).unwrap_or(written);
            let declared = target.type_id.and_then(|id| self.node(id));
            let qualified_name =
                declared.map_or_else(|| target.qualified_spelling.clone(), |node| node.head.qualified_name.clone());
            Base { access: base.access, name: &base.identifier.name, qualified_name, id: target.type_id }
        });
        bases.collect()
    }
}

fn has_default_constructor(constructors: &[Arc<Node>]) -> bool {
    let usable = |function: &super::Function| {
        let is_optional = |parameter: &super::Parameter| {
            parameter.default_value.is_some() || parameter.type_signature.spelling.ends_with("...")
        };
        !function.is_deleted && function.parameters.iter().all(is_optional)
    };
    constructors.is_empty() || constructors.iter().filter_map(|node| node.function()).any(usable)
}

fn signature_of(node: &Node) -> Option<&TypeSignature> {
    match &node.detail {
        Detail::Variable(variable) => Some(&variable.type_signature),
        Detail::Function(function) => function.return_signature.as_ref(),
        Detail::Alias(alias) => Some(&alias.target_type),
        Detail::Record(_) | Detail::Enum(_) | Detail::Enumerator(_) => None,
    }
}

fn type_id(node: &Node) -> Option<Id> {
    match &node.detail {
        Detail::Record(_) | Detail::Enum(_) => Some(node.head.id),
        Detail::Enumerator(_) => node.hidden.parent,
        _ => signature_of(node)?.type_id,
    }
}

fn type_of(node: &Node) -> TypeOf {
    let signature = signature_of(node);
    let spelling = match &node.detail {
        Detail::Record(_) | Detail::Enum(_) => Some(node.head.qualified_name.clone()),
        Detail::Enumerator(_) => Some(node.head.namespaces.join("::")),
        _ => signature.map(|signature| signature.qualified_spelling.clone()),
    };
    let state = if spelling.is_none() || node.hidden.flaw.is_some() {
        "Unknown"
    } else if signature.is_some_and(|signature| signature.is_dependent) {
        "Dependent"
    } else {
        "Known"
    };
    TypeOf { state, spelling, type_symbol: type_id(node).map(symbol) }
}

fn summary(node: &Node) -> Summary<'_> {
    let head = &node.head;
    let own_type = signature_of(node).map_or("", |signature| &signature.spelling);
    let signature = node.function().map_or_else(
        || own_type.to_owned(),
        |function| {
            let parameters: Vec<_> =
                function.parameters.iter().map(|parameter| parameter.type_signature.spelling.as_str()).collect();
            let qualifier = if function.is_const { " const" } else { "" };
            format!("{own_type} ({}){qualifier}", parameters.join(", ")).trim_start().to_owned()
        },
    );
    Summary {
        id: symbol(head.id),
        kind: head.kind.name(),
        name: node.name(),
        qualified_name: &head.qualified_name,
        signature,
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
    }
}
