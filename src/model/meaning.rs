//! Whether two parses of one header came out alike.

use std::sync::Arc;

use super::{Detail, FileModel, Node, TypeSignature, Unit};

impl Unit {
    /// Whether a rule could tell the two apart, other than by what they have around the header.
    pub fn declares_the_same(&self, other: &Self) -> bool {
        let content = |file: &FileModel| postcard::to_stdvec(&(&file.declarations, &file.marks)).ok();
        let has_match = |file: &Arc<FileModel>, others: &[Arc<FileModel>]| match others
            .iter()
            .find(|same| same.path == file.path)
        {
            Some(same) => Arc::ptr_eq(file, same) || content(file) == content(same),
            None => file.declarations.is_empty(),
        };
        self.reached.iter().all(|file| has_match(file, &other.reached))
            && other.reached.iter().all(|file| has_match(file, &self.reached))
    }
}

fn resolved(signature: &TypeSignature) -> &str {
    &signature.resolved().qualified_spelling
}

impl Node {
    /// What generated code relies on, as phrases that follow "has". C and C++ spell types differently,
    /// and a header may add methods for C++, so those count only `with_types`.
    pub fn meaning(&self, with_types: bool) -> Vec<String> {
        let mut phrases = Vec::new();
        let mut add_type = |what: String, signature: &TypeSignature| {
            phrases.extend(with_types.then(|| format!("{what} of type '{}'", resolved(signature))));
        };
        let mut facts = Vec::new();
        match &*self.detail {
            Detail::Record(record) => {
                facts.extend(record.size.map(|size| format!("a size of {size} bytes")));
                for field in &record.member_variables {
                    let Detail::Variable(variable) = &*field.detail else { continue };
                    let place = variable.offset_bits.map(|bits| format!(" at bit {bits}")).unwrap_or_default();
                    facts.push(format!("the field '{}'{place}", field.name()));
                    add_type(format!("the field '{}'", field.name()), &variable.type_signature);
                }
                let methods = self.children().filter(|member| with_types && member.function().is_some());
                facts.extend(methods.map(|method| format!("the method '{}'", method.name())));
            }
            Detail::Enum(_) => facts.extend(self.children().flat_map(|enumerator| enumerator.meaning(with_types))),
            Detail::Enumerator(enumerator) => facts.push(format!(
                "the enumerator {} = {}",
                enumerator.name,
                enumerator.constant.as_deref().unwrap_or("?")
            )),
            Detail::Variable(variable) => {
                facts.extend(variable.constant.iter().map(|value| format!("the value {value}")));
                add_type("a value".into(), &variable.type_signature);
            }
            Detail::Function(function) => {
                for (index, parameter) in function.parameters.iter().enumerate() {
                    add_type(format!("parameter {}", index + 1), &parameter.type_signature);
                }
                if let Some(result) = &function.return_signature {
                    add_type("a result".into(), result);
                }
            }
            Detail::Alias(alias) => add_type("a target".into(), &alias.target_type),
            Detail::Concept(concept) => facts.push(format!("the constraint {}", concept.constraint_expr)),
            Detail::Namespace(_) | Detail::Macro(_) => {}
        }
        [facts, phrases].concat()
    }
}
