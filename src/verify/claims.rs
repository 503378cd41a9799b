//! What the model says of a declaration, as code that compiles only if it is true.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use crate::compiler::Language;
use crate::model::{
    Category, DeclaratorKind, Detail, Enum, Function, Id, Macro, Node, NodeKind, Record, TypeSignature, Variable, View,
};

pub enum Test {
    /// An expression, and its value in decimal.
    Value(String, String),
    /// Two spellings of one type.
    Type(String, String),
    /// An enum, and all the values that it has names for.
    Complete(String, BTreeSet<String>),
    /// A type, a test of it under the name `T`, and the outcome.
    Trait(String, &'static str, bool),
    /// An expression.
    Compiles(String),
}

pub struct Claim {
    pub node: Arc<Node>,
    /// Completes "the model says that ...".
    pub text: String,
    pub test: Test,
}

pub struct Claims<'a> {
    view: View<'a>,
    language: Language,
    seen: HashSet<Id>,
    pub made: Vec<Claim>,
}

/// `None` for a type that depends on a template's parameter, or has no name.
fn nameable(signature: &TypeSignature) -> Option<&str> {
    let text = signature.qualified_spelling.as_str();
    Some(text).filter(|_| !signature.is_dependent && !text.is_empty() && !text.contains("(unnamed)"))
}

fn without_keyword(type_name: &str) -> &str {
    ["struct ", "union ", "enum "].iter().find_map(|keyword| type_name.strip_prefix(keyword)).unwrap_or(type_name)
}

impl<'a> Claims<'a> {
    pub fn new(view: View<'a>, language: Language) -> Self {
        Self { view, language, seen: HashSet::new(), made: Vec::new() }
    }

    fn claim(&mut self, node: &Arc<Node>, text: String, test: Test) {
        self.made.push(Claim { node: node.clone(), text, test });
    }

    fn claim_value(&mut self, node: &Arc<Node>, what: &str, expression: String, value: impl ToString) {
        let value = value.to_string();
        self.claim(node, format!("{what} '{}' is {value}", node.head.qualified_name), Test::Value(expression, value));
    }

    /// The type of the record around a member, past any anonymous struct or union.
    fn owner(&self, node: &Node) -> Option<String> {
        let parent = self.view.node(node.hidden.parent?)?;
        if parent.name().is_empty() && self.is_anonymous_member(&parent) {
            self.owner(&parent)
        } else {
            parent.hidden.type_name.clone()
        }
    }

    /// Whether its members are those of the scope around it.
    fn is_anonymous_member(&self, unnamed: &Node) -> bool {
        let holds_it = |field: &Arc<Node>| matches!(&*field.detail, Detail::Variable(variable) if field.name().is_empty() && variable.type_signature.type_id == Some(unnamed.head.id));
        unnamed.record().is_none()
            || unnamed
                .hidden
                .parent
                .and_then(|id| self.view.node(id))
                .is_some_and(|outer| outer.children().any(holds_it))
    }

    /// How to name it at global scope. `None` in a template, and in a type without a name.
    fn name(&self, node: &Node) -> Option<String> {
        let is_in_class = std::iter::successors(node.hidden.parent.and_then(|id| self.view.node(id)), |inner| {
            self.view.node(inner.hidden.parent?)
        })
        .any(|scope| scope.record().is_some() || !scope.name().is_empty());
        match self.language {
            Language::C => Some(node.name().to_owned()),
            Language::Cpp if is_in_class => Some(format!("{}::{}", without_keyword(&self.owner(node)?), node.name())),
            Language::Cpp => Some(node.head.qualified_name.clone()),
        }
    }

    /// With all that lies inside it.
    pub fn add(&mut self, node: &Arc<Node>) {
        if node.hidden.flaw.is_some() || !self.seen.insert(node.head.id) {
            return;
        }
        match &*node.detail {
            Detail::Record(record) => self.record(node, record),
            Detail::Enum(keys) => self.enumeration(node, keys),
            Detail::Enumerator(enumerator) => {
                if let Some((name, value)) = self.name(node).zip(enumerator.constant.as_ref()) {
                    self.claim_value(node, "the value of", name, value);
                }
            }
            Detail::Variable(variable) if !node.name().is_empty() && variable.template_decl.is_none() => {
                self.variable(node, variable)
            }
            Detail::Variable(_) => {}
            Detail::Function(function) => self.function(node, function),
            Detail::Alias(alias) if alias.template_decl.is_none() => {
                if let Some((name, target)) = self.name(node).zip(nameable(&alias.target_type)) {
                    self.claim(
                        node,
                        format!("'{}' stands for '{target}'", node.head.qualified_name),
                        Test::Type(name, target.into()),
                    );
                }
            }
            Detail::Macro(definition) => self.constant_macro(node, definition),
            Detail::Alias(_) | Detail::Concept(_) | Detail::Namespace(_) => {}
        }
        self.defaults(node);
        let aliased =
            node.signature().filter(|_| matches!(*node.detail, Detail::Alias(_)) && node.hidden.parent.is_none());
        if let Some(instance) = aliased.and_then(|target| self.view.node(target.instance_id()?)) {
            self.add(&instance);
        }
        for member in node.children() {
            self.add(member);
        }
    }

    fn constant_macro(&mut self, node: &Arc<Node>, definition: &Macro) {
        let Some((value, signature)) = definition.constant.as_ref().zip(definition.type_signature.as_ref()) else {
            return;
        };
        let (name, resolved) = (node.name(), signature.resolved());
        let is_text =
            resolved.identifier.name == "char" && resolved.declarators.iter().any(|layer| layer.array_size.is_some());
        if let Some(spelling) = nameable(signature) {
            self.claim(
                node,
                format!("the type of '{name}' is '{spelling}'"),
                Test::Type(format!("__typeof__({name})"), spelling.into()),
            );
        }
        let holds = |condition: String| Test::Value(condition, "1".into());
        let test = if is_text {
            let escaped: String = value.bytes().map(|byte| format!("\\{byte:03o}")).collect();
            holds(format!("__builtin_strcmp({name}, \"{escaped}\") == 0"))
        } else if ["float", "double"].contains(&resolved.identifier.name.as_str()) && !resolved.is_pointer {
            let Some(number) = value.parse::<f64>().ok().filter(|number| number.is_finite()) else { return };
            holds(format!("({name}) == ({}){number:e}", resolved.identifier.name))
        } else if resolved.is_pointer && self.language == Language::Cpp {
            // C++ has no constant for the bits of a pointer.
            return;
        } else {
            Test::Value(name.to_owned(), value.clone())
        };
        self.claim(node, format!("the value of '{name}' is {value}"), test);
    }

    fn defaults(&mut self, node: &Arc<Node>) {
        let of_variable = if let Detail::Variable(variable) = &*node.detail {
            Some((&variable.type_signature, &variable.qualified_default_value))
        } else {
            None
        };
        let parameters = node.function().into_iter().flat_map(|function| &function.parameters);
        for (signature, value) in parameters
            .map(|parameter| (&parameter.type_signature, &parameter.qualified_default_value))
            .chain(of_variable)
        {
            let is_array =
                signature.resolved().declarators.last().is_some_and(|outer| outer.kind == DeclaratorKind::Array);
            let Some(value) = value.as_ref().filter(|_| self.language == Language::Cpp && !is_array) else { continue };
            // Only a type picks one of several functions.
            let target = nameable(signature)
                .filter(|target| signature.category == Category::Function && !target.contains("typename "));
            let expression = target.map_or_else(|| value.clone(), |target| format!("static_cast<{target}>({value})"));
            self.claim(
                node,
                format!("the default value `{value}` compiles at global scope"),
                Test::Compiles(expression),
            );
        }
    }

    fn traits(&mut self, node: &Arc<Node>, name: &str) {
        let traits = node.hidden.traits;
        for (what, value, test) in [
            ("isDefaultConstructible", traits.is_default_constructible, "__is_constructible(T)"),
            ("isCopyConstructible", traits.is_copy_constructible, "__is_constructible(T, const T&)"),
            ("isMoveConstructible", traits.is_move_constructible, "__is_constructible(T, T&&)"),
            ("isCopyAssignable", traits.is_copy_assignable, "__is_assignable(T&, const T&)"),
            ("isPolymorphic", traits.is_polymorphic, "__is_polymorphic(T)"),
        ] {
            if let Some(value) = value {
                self.claim(
                    node,
                    format!("{what} of '{}' is {value}", node.head.qualified_name),
                    Test::Trait(name.to_owned(), test, value),
                );
            }
        }
    }

    fn record(&mut self, node: &Arc<Node>, record: &Record) {
        let (Some(name), Some(size), Some(alignment)) = (&node.hidden.type_name, record.size, record.alignment) else {
            return;
        };
        self.claim_value(node, "the size of", format!("sizeof({name})"), size);
        self.claim_value(node, "the alignment of", format!("__alignof__({name})"), alignment);
        self.traits(node, name);
        for base in record.base_classes.iter().filter_map(|base| nameable(&base.type_signature)) {
            let text = format!("'{}' derives from '{base}'", node.head.qualified_name);
            self.claim(node, text, Test::Value(format!("__is_base_of({base}, {name})"), "1".into()));
        }
    }

    fn enumeration(&mut self, node: &Arc<Node>, keys: &Enum) {
        let Some(name) = node.hidden.type_name.clone().filter(|_| node.hidden.is_definition) else { return };
        if let Some(underlying) = keys.underlying_type.as_ref().and_then(nameable) {
            let text = format!("'{}' is as large as '{underlying}'", node.head.qualified_name);
            self.claim(node, text, Test::Value(format!("sizeof({name}) == sizeof({underlying})"), "1".into()));
        }
        let constant = |member: &Arc<Node>| {
            if let Detail::Enumerator(enumerator) = &*member.detail { enumerator.constant.clone() } else { None }
        };
        if let Some(values) = keys.enumerators.iter().map(constant).collect() {
            let text = format!(
                "'{}' has no other enumerators than these {}",
                node.head.qualified_name,
                keys.enumerators.len()
            );
            self.claim(node, text, Test::Complete(name, values));
        }
    }

    fn variable(&mut self, node: &Arc<Node>, variable: &Variable) {
        let is_field = node.hidden.parent.is_some() && !variable.is_static;
        let owner = self.owner(node);
        let name = match self.language {
            Language::C if is_field => owner.as_ref().map(|owner| format!("(({owner} *)0)->{}", node.name())),
            _ => self.name(node),
        };
        let Some(name) = name else { return };
        let is_direct =
            node.hidden.parent.and_then(|id| self.view.node(id)).is_some_and(|parent| !parent.name().is_empty());
        if let (Some(owner), Some(bits), None, true) = (&owner, variable.offset_bits, variable.bit_width, is_direct) {
            self.claim_value(node, "the offset of", format!("__builtin_offsetof({owner}, {})", node.name()), bits / 8);
        }
        let signature = &variable.type_signature;
        // C has no way to ask for the type of a bit-field.
        if let Some(type_name) =
            nameable(signature).filter(|_| self.language == Language::Cpp || variable.bit_width.is_none())
        {
            let asked =
                if self.language == Language::C { format!("__typeof__({name})") } else { format!("decltype({name})") };
            self.claim(
                node,
                format!("the type of '{}' is '{type_name}'", node.head.qualified_name),
                Test::Type(asked, type_name.into()),
            );
        }
        let resolved = signature.resolved();
        let is_whole_number =
            resolved.declarators.is_empty() && !["float", "double"].contains(&resolved.identifier.name.as_str());
        let is_constant = self.language == Language::Cpp && !is_field && resolved.is_const && !resolved.is_volatile;
        if let Some(value) = variable.constant.as_ref().filter(|_| is_constant && is_whole_number) {
            self.claim_value(node, "the value of", name, value);
        }
    }

    fn function(&mut self, node: &Arc<Node>, function: &Function) {
        let has_address = function.template_decl.is_none() && !function.is_deleted && !node.hidden.is_friend;
        let Some(name) = self.name(node).filter(|_| has_address && node.head.kind != NodeKind::Destructor) else {
            return;
        };
        let parameters = function.parameters.iter().map(|parameter| nameable(&parameter.type_signature));
        let Some(mut parameters) = parameters.collect::<Option<Vec<_>>>() else { return };
        parameters.extend(function.is_variadic.then_some("..."));
        let parameters = parameters.join(", ");
        let Some(result) = &function.return_signature else {
            // Nothing names a constructor, so it is left at the spelling of its parameters.
            let pointer_type = format!("void (*)({parameters})");
            return self.claim(
                node,
                format!("'{}' takes ({parameters})", node.head.qualified_name),
                Test::Type(pointer_type.clone(), pointer_type),
            );
        };
        let Some(result) = nameable(result) else { return };
        let qualifiers = [(function.is_const, " const"), (function.is_volatile, " volatile")];
        let mut tail: String = qualifiers.iter().filter(|(is_set, _)| *is_set).map(|(_, word)| *word).collect();
        tail.extend(function.ref_qualifier.iter().map(|qualifier| format!(" {qualifier}")));
        let text = format!("'{}' is '{result} ({parameters}){tail}'", node.head.qualified_name);
        let convention =
            function.calling_convention.as_ref().map(|name| format!("__attribute__(({name})) ")).unwrap_or_default();
        let test = if self.language == Language::C {
            let parameters = if parameters.is_empty() { "void" } else { &parameters };
            Test::Type(format!("__typeof__(&{name})"), format!("__typeof__({result}) ({convention}*)({parameters})"))
        } else {
            let class =
                self.owner(node).filter(|_| !function.is_static).map(|owner| format!("{}::", without_keyword(&owner)));
            let pointer = format!(
                "codegen_type<{result}>::type ({convention}{}*)({parameters}){tail}",
                class.unwrap_or_default()
            );
            // A conversion's name is a type, which must be known at global scope.
            let name = match node.name().strip_prefix("operator ").filter(|_| {
                function.operator_symbol.as_deref()
                    == function.return_signature.as_ref().map(|returned| returned.spelling.as_str())
            }) {
                Some(written) => format!("{}codegen_type<{result}>::type", name.trim_end_matches(written)),
                None => name,
            };
            Test::Type(format!("decltype(static_cast<{pointer}>(&{name}))"), pointer)
        };
        self.claim(node, text, test);
    }
}
