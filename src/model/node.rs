//! A declaration, with the keys that rules see.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use serde::{Deserialize, Serialize, Serializer};

use super::lazy::Lazy;
use super::{Annotation, Attribute, Detail, Function, HeavyLists, Id, Identifier, Link, Record, Traits, TypeSignature};
use crate::diagnostic::Position;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum NodeKind {
    Struct,
    Class,
    Union,
    #[serde(rename = "EnumeratorSpecifier")]
    Enum,
    Enumerator,
    Function,
    Variable,
    Constructor,
    Destructor,
    Operator,
    TypeAlias,
    Typedef,
    Concept,
    Namespace,
    Macro,
}

impl NodeKind {
    /// Those that a rule can ask for.
    pub const MARKABLE: &[Self] = &[
        Self::Struct,
        Self::Class,
        Self::Union,
        Self::Enum,
        Self::Enumerator,
        Self::Function,
        Self::Variable,
        Self::Constructor,
        Self::Destructor,
        Self::Operator,
        Self::TypeAlias,
        Self::Typedef,
        Self::Concept,
        Self::Namespace,
        Self::Macro,
    ];

    /// The name in symbol summaries.
    pub fn name(self) -> &'static str {
        match self {
            Self::Struct => "Struct",
            Self::Class => "Class",
            Self::Union => "Union",
            Self::Enum => "Enum",
            Self::Enumerator => "EnumValue",
            Self::Function => "Function",
            Self::Variable => "Variable",
            Self::Constructor => "Constructor",
            Self::Destructor => "Destructor",
            Self::Operator => "Operator",
            Self::TypeAlias => "TypeAlias",
            Self::Typedef => "Typedef",
            Self::Concept => "Concept",
            Self::Namespace => "Namespace",
            Self::Macro => "Macro",
        }
    }

    pub fn name_in_configs(self) -> &'static str {
        if self == Self::Enumerator { "Enumerator" } else { self.name() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Access {
    Public,
    Protected,
    Private,
    None,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum CommentKind {
    Comment,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Comment {
    pub kind: CommentKind,
    pub text: String,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Node {
    pub head: Head,
    pub detail: Lazy<Detail>,
    /// Present for records.
    pub heavy: Option<Lazy<HeavyLists>>,
    pub hidden: Hidden,
}

/// The keys of every declaration.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Head {
    pub kind: NodeKind,
    #[serde(rename = "_registryId")]
    pub id: Id,
    pub identifier: Identifier,
    #[serde(rename = "_namespaces")]
    pub namespaces: Vec<String>,
    pub qualified_name: String,
    pub file: String,
    pub start_line: u32,
    pub start_column: u32,
    pub end_line: u32,
    pub end_column: u32,
    pub access: Access,
    pub attributes: Vec<Attribute>,
    pub annotations: Vec<Annotation>,
    pub comment: Option<Comment>,
    /// Without the name of a partition. It is empty outside a module.
    pub module_name: String,
    pub is_module_exported: bool,
}

/// What the engine needs to know of a node, and rules do not see.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Hidden {
    /// The enclosing record or enum.
    pub parent: Option<Id>,
    /// The declaration that this node is a copy of under another id, such as the template of an instantiation.
    pub origin: Option<Id>,
    /// The indexes of the inline namespaces in `Head::namespaces`.
    pub inline_namespaces: Vec<usize>,
    pub is_definition: bool,
    pub is_friend: bool,
    /// Of a function. One that a macro makes is taken to have one.
    pub has_body: bool,
    /// Looked for in libraries only.
    pub has_export_macro: bool,
    /// The mangled names of what a library would have to define. Only a config with `link` asks for them.
    pub symbols: Vec<String>,
    /// The words that stand before a `(` in its body, on the same terms.
    pub called_names: Vec<String>,
    /// In C, the struct or union in whose braces this type is defined. Only C++ makes that its scope.
    pub written_in: Option<Id>,
    pub flaw: Option<Flaw>,
    /// Its members are known to have no flaw.
    pub is_sound: bool,
    /// How a compiler is told of this record or enum; `None` in a template, and if it has no name.
    pub type_name: Option<String>,
    /// The condition of a function's `noexcept` as it reads at global scope, if libclang does not tell its value.
    pub open_noexcept: Option<String>,
    /// Of a record, once they are known. They are shown with the heavy lists.
    pub traits: Traits,
}

/// Why a node does not show what the source says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Flaw {
    Invalid,
    /// It rests on the reflection of C++26, which libclang lacks.
    Reflection,
    TypePastLimit,
    /// libclang died when it was asked about it.
    Crashed,
}

/// A node as one JSON object.
#[derive(Serialize)]
pub struct NodeKeys<'a> {
    #[serde(flatten)]
    head: &'a Head,
    #[serde(flatten)]
    detail: &'a Lazy<Detail>,
    #[serde(flatten)]
    heavy: Option<&'a HeavyLists>,
    #[serde(flatten)]
    traits: Option<&'a Traits>,
}

impl Hash for NodeKeys<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        const USUAL_SIZE: usize = 2048;
        let parts = (self.head, self.detail, self.heavy, self.traits);
        state.write(&postcard::to_extend(&parts, Vec::with_capacity(USUAL_SIZE)).expect("every list has a length"));
    }
}

impl Serialize for Node {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            self.whole().serialize(serializer)
        } else {
            (&self.head, &self.detail, &self.heavy, &self.hidden).serialize(serializer)
        }
    }
}

impl Node {
    /// Without heavy lists.
    pub fn new(head: Head, detail: Detail, hidden: Hidden) -> Self {
        Self { head, detail: detail.into(), heavy: None, hidden }
    }

    /// Without the heavy lists.
    pub fn light(&self) -> NodeKeys<'_> {
        NodeKeys { head: &self.head, detail: &self.detail, heavy: None, traits: None }
    }

    pub fn whole(&self) -> NodeKeys<'_> {
        NodeKeys {
            heavy: self.heavy.as_deref(),
            traits: self.heavy.as_ref().map(|_| &self.hidden.traits),
            ..self.light()
        }
    }

    pub fn name(&self) -> &str {
        &self.head.identifier.name
    }

    pub fn start(&self) -> Position {
        Position { line: self.head.start_line, column: self.head.start_column }
    }

    pub fn record(&self) -> Option<&Record> {
        if let Detail::Record(record) = &*self.detail { Some(record) } else { None }
    }

    pub fn function(&self) -> Option<&Function> {
        if let Detail::Function(function) = &*self.detail { Some(function) } else { None }
    }

    /// The type of a variable, the result of a function, or the target of an alias.
    pub fn signature(&self) -> Option<&TypeSignature> {
        match &*self.detail {
            Detail::Variable(variable) => Some(&variable.type_signature),
            Detail::Function(function) => function.return_signature.as_ref(),
            Detail::Alias(alias) => Some(&alias.target_type),
            Detail::Macro(definition) => definition.type_signature.as_ref(),
            _ => None,
        }
    }

    /// Its own types and all their parts, but not those of its members.
    pub fn each_signature<'a>(&'a self, visit: &mut impl FnMut(&'a TypeSignature)) {
        let bases = self.record().into_iter().flat_map(|record| &record.base_classes).map(|base| &base.type_signature);
        let parameters = self
            .function()
            .into_iter()
            .flat_map(|function| &function.parameters)
            .map(|parameter| &parameter.type_signature);
        for signature in self.signature().into_iter().chain(bases).chain(parameters) {
            signature.each_part(visit);
        }
    }

    /// Its own, not those of its members.
    pub(super) fn links<'a>(&'a self, visit: &mut impl FnMut(&'a Link)) {
        self.each_signature(&mut |signature| signature.instance.iter().for_each(|link| visit(link)));
        for link in self.function().into_iter().flat_map(|function| &function.overrides) {
            visit(link);
        }
    }

    pub fn is_record_or_enum(&self) -> bool {
        use NodeKind::*;
        matches!(self.head.kind, Struct | Class | Union | Enum) && self.hidden.flaw != Some(Flaw::Crashed)
    }

    /// Grouped by list, not in source order.
    pub fn children(&self) -> impl Iterator<Item = &Arc<Node>> {
        let light = match self.is_record_or_enum().then(|| &*self.detail) {
            Some(Detail::Record(record)) => [&record.member_variables[..], &record.static_member_variables],
            Some(Detail::Enum(keys)) => [&keys.enumerators[..], &[]],
            _ => [&[][..], &[]],
        };
        let heavy = self.heavy.iter().flat_map(|heavy| {
            let HeavyLists {
                member_functions,
                static_member_functions,
                constructors,
                destructors,
                operators,
                nested_types,
                ..
            } = &**heavy;
            [member_functions, static_member_functions, constructors, destructors, operators, nested_types]
                .map(Vec::as_slice)
        });
        light.into_iter().chain(heavy).flatten()
    }

    pub fn children_mut(&mut self) -> impl Iterator<Item = &mut Arc<Node>> {
        self.hidden.is_sound = false;
        let light = match self.is_record_or_enum().then(|| &mut *self.detail) {
            Some(Detail::Record(record)) => vec![&mut record.member_variables, &mut record.static_member_variables],
            Some(Detail::Enum(keys)) => vec![&mut *keys.enumerators],
            _ => Vec::new(),
        };
        let heavy = self.heavy.iter_mut().flat_map(|heavy| {
            let HeavyLists {
                member_functions,
                static_member_functions,
                constructors,
                destructors,
                operators,
                nested_types,
                ..
            } = &mut **heavy;
            [member_functions, static_member_functions, constructors, destructors, operators, nested_types]
        });
        light.into_iter().chain(heavy).flatten()
    }

    /// The first flaw in this node or in a member.
    pub fn flaw(&self) -> Option<Flaw> {
        let inside = || self.children().find_map(|child| child.flaw());
        self.hidden.flaw.or_else(|| if self.hidden.is_sound { None } else { inside() })
    }
}

/// Calls `visit` for each node and all that lies inside it.
pub fn walk<'a>(nodes: impl Iterator<Item = &'a Arc<Node>>, visit: &mut impl FnMut(&'a Arc<Node>)) {
    for node in nodes {
        visit(node);
        walk(node.children(), visit);
    }
}
