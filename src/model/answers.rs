//! Works out the answer to each query.

use std::sync::Arc;

use serde::Serialize;

use super::summary::{summary, symbol, type_id, type_of};
use super::{Access, Answer, Detail, Id, Node, NodeKind, Query, View, to_json};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Base<'a> {
    access: Access,
    name: &'a str,
    qualified_name: String,
    id: Option<Id>,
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
        let answer = self.work_out(query);
        if let Some(tracker) = self.tracker {
            tracker.end_query(query, self.guess, &answer);
        }
        answer
    }

    fn work_out(&self, query: &Query) -> Option<Answer> {
        Some(match query {
            Query::Node(id) => json(&self.whole_node(*id).filter(|node| node.flaw().is_none())?),
            Query::StructByName(name) => {
                Answer::Id(self.ending_in(name).iter().find(|node| node.record().is_some())?.head.id)
            }
            Query::HasAttribute(id, name) => {
                let (namespace, name) =
                    name.rsplit_once("::").map_or((None, name.as_str()), |(namespace, name)| (Some(namespace), name));
                let mut node = self.node(*id)?;
                self.annotate(&mut node);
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
                Answer::Text(self.definition_header(name).or_else(|| self.defining_input(name))?)
            }
            Query::Entity(id) => {
                self.note_wide();
                Answer::Text(self.rule?.entity(*id)?)
            }
            Query::IncludesHeader(name) => Answer::Bool(self.includes_header(name.trim_matches(['<', '>', '"']))?),
            Query::HasGlobalAnchor => {
                let rule = self.rule?;
                Answer::Bool(
                    self.files_in_sight()?.flat_map(|file| &file.global_anchors).any(|name| rule.has_name(name)),
                )
            }
            Query::DefinesMacro(name) => Answer::Bool(self.defines_macro(name)?),
            Query::HasDefine(name) => Answer::Bool(self.sees_macro(name)),
            Query::IsLinkable(id) => Answer::Bool(self.is_linkable(&*self.node(*id)?)),
            Query::Compiles(code) => Answer::Bool(self.compiles(code)?),
            Query::Namesakes(name) => symbols(self.namesakes(name)),
            Query::NamesakesInSight(name) => symbols(self.namesakes_in_sight(name)),
            Query::InOtherInputs(name) => Answer::Text(self.in_other_inputs(name)?),
            Query::References(id) => json(&self.references_to(*id)?),
            Query::Value(expression) => Answer::Text(self.value_of(expression)?),
            Query::DerivedClasses(id) => json(&self.node(*id).map(|_| self.derived(*id))?),
            Query::TypeNode(id) => Answer::Id(type_id(&*self.node(*id)?)?),
            Query::TypeSymbol(id) => Answer::Text(symbol(type_id(&*self.node(*id)?)?)),
            Query::Type(id) => json(&type_of(&*self.node(*id)?)),
            Query::Symbols(name) => match self.named(name) {
                none if none.is_empty() && name.ends_with('>') && !name.contains("operator") => {
                    symbols(self.instance_named(name).map(|node| node.head.id))
                }
                none if none.is_empty() => symbols(self.macro_named(name).map(|node| node.head.id)),
                declared => symbols(declared),
            },
            Query::Summary(id) => json(&summary(&*self.node(*id)?)),
            Query::BaseSymbols(id) => symbols(self.bases(&*self.node(*id)?).iter().filter_map(|base| base.id)),
            Query::Members(id) => {
                let node = self.node(*id)?;
                if node.head.kind == NodeKind::Namespace {
                    return Some(symbols(self.namespace_members(&node)));
                }
                let mut members: Vec<_> = node.children().collect();
                members.sort_by_key(|member| member.start());
                symbols(members.iter().map(|member| member.head.id))
            }
        })
    }

    /// Of the declarations that only end in the name, a record is meant before any other.
    pub fn definition_header(&self, name: &str) -> Option<String> {
        let is_defined = |node: &Arc<Node>| {
            node.head.kind != NodeKind::Namespace && (node.hidden.is_definition || !node.is_record_or_enum())
        };
        let exact = self.named(name).into_iter().filter_map(|id| self.node(id)).find(is_defined);
        let by_tail = || self.ending_in(name).into_iter().filter(is_defined).min_by_key(|node| node.record().is_none());
        Some(exact.or_else(by_tail)?.head.file.clone())
    }

    fn record(&self, id: Id) -> Option<Arc<Node>> {
        self.node(id).filter(|node| node.record().is_some())
    }

    /// The members of an anonymous struct or union count as the parent's, as they do in C++.
    fn has_member(&self, node: &Node, name: &str) -> bool {
        node.children().filter(|child| matches!(*child.detail, Detail::Variable(_))).any(|member| match member.name() {
            "" => type_id(member)
                .and_then(|id| self.record(id))
                .is_some_and(|inner| inner.name().is_empty() && self.has_member(&inner, name)),
            member_name => member_name == name,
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
