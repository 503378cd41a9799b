//! The keys that only some kinds of node have.

use std::sync::Arc;

use serde::{Deserialize, Serialize, Serializer};

use super::lazy::Lazy;
use super::{Access, Attribute, Id, Identifier, Link, Node, TemplateArgument, TypeSignature};

#[derive(Clone, Debug, Deserialize)]
pub enum Detail {
    Record(Record),
    Enum(Enum),
    Enumerator(Enumerator),
    Variable(Variable),
    Function(Function),
    Alias(Alias),
    Concept(Concept),
    Namespace(Namespace),
    Macro(Macro),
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
            Self::Concept(keys) => variant(serializer, 6, keys),
            Self::Namespace(keys) => variant(serializer, 7, keys),
            Self::Macro(keys) => variant(serializer, 8, keys),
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
    /// Named only by a typedef, so `struct T` does not name it.
    pub is_typedef_named: bool,
    pub is_forward_declaration: bool,
    pub template_decl: Option<TemplateDecl>,
    pub template_args: Vec<TemplateArgument>,
    pub size: Option<u64>,
    pub alignment: Option<u64>,
    /// Of an instantiation: the template or partial specialization that it is made from.
    pub template_id: Option<Id>,
    pub alignas_exprs: Vec<String>,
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
    pub friends: Vec<Friend>,
    pub using_declarations: Vec<UsingDeclaration>,
}

/// `None` where the compiler cannot be asked: in C, and of a template or an incomplete type.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Traits {
    pub is_default_constructible: Option<bool>,
    pub is_copy_constructible: Option<bool>,
    pub is_move_constructible: Option<bool>,
    pub is_copy_assignable: Option<bool>,
    pub is_destructible: Option<bool>,
    pub is_polymorphic: Option<bool>,
}

impl Traits {
    /// In the order of the fields.
    pub fn new(values: [bool; 6]) -> Self {
        let [
            is_default_constructible,
            is_copy_constructible,
            is_move_constructible,
            is_copy_assignable,
            is_destructible,
            is_polymorphic,
        ] = values.map(Some);
        Self {
            is_default_constructible,
            is_copy_constructible,
            is_move_constructible,
            is_copy_assignable,
            is_destructible,
            is_polymorphic,
        }
    }

    pub fn all(value: bool) -> Self {
        Self::new([value; 6])
    }

    /// By the last words of their keys, since a script may put a key together.
    pub fn is_named_in(text: &str) -> bool {
        ["Constructible", "Assignable", "Destructible", "Polymorphic"].iter().any(|word| text.contains(word))
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum FriendKind {
    Type,
    Function,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Friend {
    pub kind: FriendKind,
    pub name: String,
    /// Of a function that is no member of another class.
    pub id: Option<Id>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct UsingDeclaration {
    pub name: String,
    /// As written.
    pub scope: String,
    pub access: Access,
    pub is_constructor: bool,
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
#[serde(rename_all = "camelCase")]
pub struct TemplateDecl {
    pub parameters: Vec<TemplateParameter>,
    pub requires_clause: Option<String>,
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
    /// What is written before the name: `class`, a concept, a type or a template head.
    pub kind_spelling: Option<String>,
    pub name: String,
    pub is_variadic: bool,
    /// Of a non-type parameter.
    pub type_signature: Option<TypeSignature>,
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
    pub enumerators: Lazy<Vec<Arc<Node>>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Enumerator {
    pub name: String,
    pub value: Option<String>,
    pub constant: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Variable {
    pub type_signature: TypeSignature,
    pub default_value: Option<String>,
    pub qualified_default_value: Option<String>,
    pub constant: Option<String>,
    pub is_static: bool,
    pub is_constexpr: bool,
    pub is_inline: bool,
    pub is_extern: bool,
    pub is_thread_local: bool,
    pub is_constinit: bool,
    pub alignas_exprs: Vec<String>,
    pub offset_bits: Option<u64>,
    pub bit_width: Option<u64>,
    /// A field to which no reference may be bound.
    pub is_packed: bool,
    pub template_decl: Option<TemplateDecl>,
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
    /// As an attribute names it; `None` for the target's usual one.
    pub calling_convention: Option<String>,
    pub is_const: bool,
    pub is_volatile: bool,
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
    pub is_consteval: bool,
    pub is_trailing_return: bool,
    pub has_explicit_object: bool,
    pub has_c_linkage: bool,
    pub is_specialization: bool,
    pub is_noreturn: bool,
    pub noexcept_condition: Option<String>,
    pub explicit_condition: Option<String>,
    pub requires_clause: Option<String>,
    pub overrides: Vec<Link>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Parameter {
    pub name: String,
    pub type_signature: TypeSignature,
    pub default_value: Option<String>,
    pub qualified_default_value: Option<String>,
    pub attributes: Vec<Attribute>,
    pub annotations: Vec<super::Annotation>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Alias {
    pub alias_name: String,
    pub target_type: TypeSignature,
    pub template_decl: Option<TemplateDecl>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Concept {
    pub template_decl: TemplateDecl,
    pub constraint_expr: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Namespace {
    pub is_inline: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Macro {
    pub value: String,
    /// `None` for an object-like one.
    pub parameters: Option<Vec<String>>,
    pub constant: Option<String>,
    pub type_signature: Option<TypeSignature>,
}
