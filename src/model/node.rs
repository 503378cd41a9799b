//! A declaration, with the keys that rules see.

use std::sync::Arc;

use serde::{Deserialize, Serialize, Serializer};

use super::{Identifier, TemplateArgument, TypeSignature};
use crate::diagnostic::Position;
use crate::hash::Digest;

/// Positive and below 2^53, so that a Luau number holds it exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Id(pub u64);

impl Id {
    pub fn from_identity(identity: &str) -> Self {
        Self((Digest::of(identity.as_bytes()).as_u64() >> 11).max(1))
    }
}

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
}

impl NodeKind {
    /// The name in `node_kinds` and in symbol summaries.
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
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Access {
    Public,
    Protected,
    Private,
    None,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Attribute {
    pub ns: String,
    pub name: String,
    pub args: Vec<String>,
    pub values: Vec<AttributeValue>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub enum AttributeValue {
    Text(String),
    Number(f64),
    Bool(bool),
}

impl Serialize for AttributeValue {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match (self, serializer.is_human_readable()) {
            (Self::Text(text), true) => serializer.serialize_str(text),
            (Self::Number(number), true) if *number == (*number as i64) as f64 => {
                serializer.serialize_i64(*number as i64)
            }
            (Self::Number(number), true) => serializer.serialize_f64(*number),
            (Self::Bool(flag), true) => serializer.serialize_bool(*flag),
            (Self::Text(text), false) => serializer.serialize_newtype_variant("", 0, "", text),
            (Self::Number(number), false) => serializer.serialize_newtype_variant("", 1, "", number),
            (Self::Bool(flag), false) => serializer.serialize_newtype_variant("", 2, "", flag),
        }
    }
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
    pub detail: Detail,
    /// Present for records.
    pub heavy: Option<Box<HeavyLists>>,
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
    pub comment: Option<Comment>,
}

/// What the engine needs to know of a node, and rules do not see.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Hidden {
    /// The enclosing record or enum.
    pub parent: Option<Id>,
    /// The indexes of the inline namespaces in `Head::namespaces`.
    pub inline_namespaces: Vec<usize>,
    pub is_definition: bool,
    pub flaw: Option<Flaw>,
}

/// Why a node does not show what the source says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Flaw {
    Invalid,
    TypePastLimit,
}

#[derive(Clone, Debug, Deserialize)]
pub enum Detail {
    Record(Record),
    Enum(Enum),
    Enumerator(Enumerator),
    Variable(Variable),
    Function(Function),
    Alias(Alias),
}

impl Serialize for Detail {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        fn variant<S: Serializer>(serializer: S, index: u32, keys: &impl Serialize) -> Result<S::Ok, S::Error> {
            if serializer.is_human_readable() {
                keys.serialize(serializer)
            } else {
                serializer.serialize_newtype_variant("", index, "", keys)
            }
        }
        match self {
            Self::Record(keys) => variant(serializer, 0, keys),
            Self::Enum(keys) => variant(serializer, 1, keys),
            Self::Enumerator(keys) => variant(serializer, 2, keys),
            Self::Variable(keys) => variant(serializer, 3, keys),
            Self::Function(keys) => variant(serializer, 4, keys),
            Self::Alias(keys) => variant(serializer, 5, keys),
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Record {
    pub member_variables: Vec<Arc<Node>>,
    pub static_member_variables: Vec<Arc<Node>>,
    pub base_classes: Vec<BaseClass>,
    pub is_final: bool,
    pub is_abstract: bool,
    pub is_anonymous: bool,
    pub is_forward_declaration: bool,
    pub template_decl: Option<TemplateDecl>,
    pub template_args: Vec<TemplateArgument>,
    pub size: Option<u64>,
    pub alignment: Option<u64>,
}

/// The lists that a transform's input leaves out.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct HeavyLists {
    pub member_functions: Vec<Arc<Node>>,
    pub static_member_functions: Vec<Arc<Node>>,
    pub constructors: Vec<Arc<Node>>,
    pub destructors: Vec<Arc<Node>>,
    pub operators: Vec<Arc<Node>>,
    pub nested_types: Vec<Arc<Node>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct BaseClass {
    pub access: Access,
    pub identifier: Identifier,
    pub is_virtual: bool,
    pub type_signature: TypeSignature,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TemplateDecl {
    pub parameters: Vec<TemplateParameter>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum TemplateParameterKind {
    Type,
    NonType,
    Template,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct TemplateParameter {
    pub param_kind: TemplateParameterKind,
    pub name: String,
    pub is_variadic: bool,
    pub default_value: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Enum {
    pub is_scoped: bool,
    pub is_forward_declaration: bool,
    pub is_anonymous: bool,
    /// Named only by a typedef, so `enum T` does not name it.
    pub is_typedef_named: bool,
    pub underlying_type: Option<TypeSignature>,
    pub has_fixed_underlying_type: bool,
    pub enumerators: Vec<Arc<Node>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Enumerator {
    pub name: String,
    pub value: Option<String>,
    pub constant: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Variable {
    pub type_signature: TypeSignature,
    pub default_value: Option<String>,
    pub constant: Option<String>,
    pub is_static: bool,
    pub is_constexpr: bool,
    pub is_inline: bool,
    pub is_extern: bool,
    pub offset_bits: Option<u64>,
    pub bit_width: Option<u64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Function {
    pub return_signature: Option<TypeSignature>,
    pub parameters: Vec<Parameter>,
    pub template_decl: Option<TemplateDecl>,
    pub operator_symbol: Option<String>,
    pub ref_qualifier: Option<String>,
    pub is_static: bool,
    pub is_const: bool,
    pub is_virtual: bool,
    pub is_pure_virtual: bool,
    pub is_override: bool,
    pub is_final: bool,
    pub is_noexcept: bool,
    pub is_constexpr: bool,
    pub is_inline: bool,
    pub is_explicit: bool,
    pub is_defaulted: bool,
    pub is_deleted: bool,
    pub is_variadic: bool,
    pub is_copy_constructor: bool,
    pub is_move_constructor: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Parameter {
    pub name: String,
    pub type_signature: TypeSignature,
    pub default_value: Option<String>,
    pub attributes: Vec<Attribute>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Alias {
    pub alias_name: String,
    pub target_type: TypeSignature,
    pub template_decl: Option<TemplateDecl>,
}

/// A node as one JSON object.
#[derive(Serialize)]
pub struct NodeKeys<'a> {
    #[serde(flatten)]
    head: &'a Head,
    #[serde(flatten)]
    detail: &'a Detail,
    #[serde(flatten)]
    heavy: Option<&'a HeavyLists>,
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

/// One list of the places where children live serves both shared and mutable access.
macro_rules! child_lists {
    ($node:expr, $($borrow:tt)+) => {{
        let mut lists = match $($borrow)+ $node.detail {
            Detail::Record(record) => vec![$($borrow)+ record.member_variables, $($borrow)+ record.static_member_variables],
            Detail::Enum(keys) => vec![$($borrow)+ keys.enumerators],
            _ => Vec::new(),
        };
        if let Some(heavy) = $($borrow)+ $node.heavy {
            let HeavyLists { member_functions, static_member_functions, constructors, destructors, operators, nested_types } = $($borrow)+ **heavy;
            lists.extend([member_functions, static_member_functions, constructors, destructors, operators, nested_types]);
        }
        lists.into_iter().flatten()
    }};
}

impl Node {
    /// Without the heavy lists.
    pub fn light(&self) -> NodeKeys<'_> {
        NodeKeys { head: &self.head, detail: &self.detail, heavy: None }
    }

    pub fn whole(&self) -> NodeKeys<'_> {
        NodeKeys { heavy: self.heavy.as_deref(), ..self.light() }
    }

    pub fn name(&self) -> &str {
        &self.head.identifier.name
    }

    pub fn start(&self) -> Position {
        Position { line: self.head.start_line, column: self.head.start_column }
    }

    pub fn record(&self) -> Option<&Record> {
        if let Detail::Record(record) = &self.detail { Some(record) } else { None }
    }

    pub fn function(&self) -> Option<&Function> {
        if let Detail::Function(function) = &self.detail { Some(function) } else { None }
    }

    pub fn is_record_or_enum(&self) -> bool {
        matches!(self.detail, Detail::Record(_) | Detail::Enum(_))
    }

    /// Grouped by list, not in source order.
    pub fn children(&self) -> impl Iterator<Item = &Arc<Node>> {
        child_lists!(self, &)
    }

    pub fn children_mut(&mut self) -> impl Iterator<Item = &mut Arc<Node>> {
        child_lists!(self, &mut)
    }

    /// The first flaw in this node or in a member.
    pub fn flaw(&self) -> Option<Flaw> {
        self.hidden.flaw.or_else(|| self.children().find_map(|child| child.flaw()))
    }
}

/// Calls `visit` for each node and all that lies inside it.
pub fn walk<'a>(nodes: impl Iterator<Item = &'a Arc<Node>>, visit: &mut impl FnMut(&'a Arc<Node>)) {
    for node in nodes {
        visit(node);
        walk(node.children(), visit);
    }
}
