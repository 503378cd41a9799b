//! What a run adds to the attributes of a node on its way to a rule.
//!
//! A parsed node has its attributes as they are written, so no parse depends on a rule or on the project's config. Before
//! the rules run, the pipeline works out a table of [`Annotations`]. Each node that a rule gets goes through
//! [`View::annotate`], which looks the rest up there.

mod declaration;
mod evaluation;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use declaration::{ANY_NAME, ArgumentType, Holder, OptionDeclaration, OptionParameter};

use super::{Attribute, AttributeValue, Detail, Id, Node, View, walk};
use crate::hash::Digest;

/// The declarations of each option, by the namespace and the name of its attribute. Several rules may declare one.
pub type Declared = BTreeMap<(String, String), Vec<OptionDeclaration>>;

/// An argument that is no literal, with the id of the declaration that has it.
pub type Expression = (Id, String, ArgumentType);

#[derive(Default)]
pub struct Annotations {
    pub declared: Arc<Declared>,
    /// Each value with its file, as two unrelated headers may declare one name.
    pub values: BTreeMap<Expression, Vec<(String, AttributeValue)>>,
}

impl Annotations {
    /// A kept result stands unchecked only while this stays the same.
    pub(super) fn digest(&self) -> Digest {
        Digest::quick(&(&self.declared, postcard::to_stdvec(&self.values).ok()))
    }

    pub fn declarations_of(&self, attribute: &Attribute) -> &[OptionDeclaration] {
        self.declared.get(&(attribute.ns.clone(), attribute.name.clone())).map_or(&[], Vec::as_slice)
    }

    /// An argument has a name from each declaration that the attribute fits.
    fn name_arguments(&self, attribute: &mut Attribute, holder: Holder, (id, file): (Id, &str)) {
        let mut look_up = |expression: &str, wanted| {
            let values = self.values.get(&(id, expression.to_owned(), wanted)).ok_or_else(String::new)?;
            Ok(values.iter().find(|(known, _)| known == file).unwrap_or(&values[0]).1.clone())
        };
        let declarations = self.declarations_of(attribute).iter().filter(|declaration| declaration.is_for(holder));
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
        walk(std::iter::once(&*node), &mut |part| is_affected |= has_arguments(part));
        if !is_affected {
            return;
        }
        let node = Arc::make_mut(node);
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
