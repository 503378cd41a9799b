//! What a run adds to the attributes of a node on its way to a rule.
//!
//! A parsed node has its attributes as they are written, so no parse depends on a rule or on the project's config. Before
//! the rules run, the pipeline works out a table of [`Annotations`]. Each node that a rule gets goes through
//! [`View::annotate`], which looks the rest up there.

mod declaration;
mod evaluation;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::Serialize;

pub use declaration::{ANY_NAME, ArgumentType, Holder, OptionDeclaration, OptionParameter};

use super::{Attribute, AttributeValue, Detail, Id, Node, View, walk};
use crate::hash::Digest;

/// The declarations of each option, by the namespace and the name of its attribute. Several rules may declare one.
pub type Declared = BTreeMap<(String, String), Vec<OptionDeclaration>>;

impl Attribute {
    pub fn declarations_in<'d>(&self, declared: &'d Declared) -> &'d [OptionDeclaration] {
        declared.get(&(self.ns.clone(), self.name.clone())).map_or(&[], Vec::as_slice)
    }
}

/// An argument that is no literal, with the id of the declaration that has it.
pub type Expression = (Id, String, ArgumentType);

/// What an entry of `annotate` does to one declaration.
#[derive(Clone, Serialize)]
pub struct Configured {
    pub attribute: Attribute,
    /// It takes away what an earlier entry gave.
    pub is_removal: bool,
}

#[derive(Default)]
pub struct Annotations {
    /// In the order of the config.
    pub configured: BTreeMap<Id, Vec<Configured>>,
    /// The members that a selection excepts, each with the index of its rule. Only that rule sees `skip` on them.
    pub excepted: BTreeSet<(Id, usize)>,
    pub declared: Arc<Declared>,
    /// Each value with its file, as two unrelated headers may declare one name.
    pub values: BTreeMap<Expression, Vec<(String, AttributeValue)>>,
}

impl Annotations {
    /// A kept result stands unchecked only while this stays the same.
    pub(super) fn digest(&self) -> Digest {
        Digest::quick(&(&self.declared, &self.excepted, postcard::to_stdvec(&(&self.configured, &self.values)).ok()))
    }

    /// What the config gives to a node, or to the template that it is made from. A written attribute wins.
    fn added_to(&self, node: &Node, rule: Option<usize>) -> Vec<Attribute> {
        let ids = || node.hidden.origin.into_iter().chain([node.head.id]);
        let mut added = Vec::<Attribute>::new();
        for Configured { attribute, is_removal } in ids().filter_map(|id| self.configured.get(&id)).flatten() {
            added.retain(|earlier| !earlier.has_name_of(attribute));
            added.extend((!is_removal).then(|| attribute.clone()));
        }
        if rule.is_some_and(|rule| ids().any(|id| self.excepted.contains(&(id, rule)))) {
            let skip = Attribute::new("codegen", "skip", Vec::new());
            added.retain(|earlier| !earlier.has_name_of(&skip));
            added.push(skip);
        }
        added.retain(|attribute| !node.head.attributes.iter().any(|written| written.has_name_of(attribute)));
        added
    }

    /// An argument has a name from each declaration that the attribute fits.
    fn name_arguments(&self, attribute: &mut Attribute, holder: Holder, (id, file): (Id, &str)) {
        let mut look_up = |expression: &str, wanted| {
            let values = self.values.get(&(id, expression.to_owned(), wanted)).ok_or_else(String::new)?;
            Ok(values.iter().find(|(known, _)| known == file).unwrap_or(&values[0]).1.clone())
        };
        let declarations =
            attribute.declarations_in(&self.declared).iter().filter(|declaration| declaration.is_for(holder));
        let declared = declarations.filter(|declaration| declaration.parameters.is_some());
        let bound = declared.filter_map(|declaration| declaration.bind(attribute, &mut look_up).ok());
        attribute.named = declaration::named_as_written(attribute).into_iter().chain(bound.flatten()).collect();
    }
}

fn has_arguments(node: &Node) -> bool {
    let of_parameters = node.function().into_iter().flat_map(|function| &function.parameters);
    let mut attributes = node.head.attributes.iter().chain(of_parameters.flat_map(|parameter| &parameter.attributes));
    attributes.any(|attribute| !attribute.args.is_empty())
}

impl View<'_> {
    /// Completes the attributes of the node, and of all that lies inside it.
    pub fn annotate(&self, node: &mut Arc<Node>) {
        let (annotations, mut is_affected) = (self.annotations(), false);
        walk(std::iter::once(&*node), &mut |part| {
            is_affected = is_affected || has_arguments(part) || !annotations.added_to(part, self.rule_index).is_empty()
        });
        if !is_affected {
            return;
        }
        let node = Arc::make_mut(node);
        node.head.attributes.extend(annotations.added_to(node, self.rule_index));
        let place = (node.hidden.origin.unwrap_or(node.head.id), node.head.file.as_str());
        for attribute in &mut node.head.attributes {
            annotations.name_arguments(attribute, Holder::Declaration(node.head.kind), place);
        }
        if let Detail::Function(function) = &mut *node.detail {
            for attribute in function.parameters.iter_mut().flat_map(|parameter| &mut parameter.attributes) {
                annotations.name_arguments(attribute, Holder::Parameter, place);
            }
        }
        node.children_mut().for_each(|member| self.annotate(member));
    }
}
