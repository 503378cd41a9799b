//! Types as they are written.

use serde::{Deserialize, Serialize, Serializer};

use super::Id;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Identifier {
    pub name: String,
    pub template_args: Vec<TemplateArgument>,
    pub qualification: Option<Box<Identifier>>,
}

impl Identifier {
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }
}

#[derive(Clone, Debug, Deserialize)]
pub enum TemplateArgument {
    Type(Box<TypeSignature>),
    Value(String),
}

impl TemplateArgument {
    pub fn spelling(&self) -> &str {
        match self {
            Self::Type(signature) => &signature.spelling,
            Self::Value(text) => text,
        }
    }
}

impl Serialize for TemplateArgument {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match (self, serializer.is_human_readable()) {
            (Self::Type(signature), true) => signature.serialize(serializer),
            (Self::Value(text), true) => serializer.collect_map([("value", text)]),
            (Self::Type(signature), false) => serializer.serialize_newtype_variant("", 0, "", signature),
            (Self::Value(text), false) => serializer.serialize_newtype_variant("", 1, "", text),
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct TypeSignature {
    pub identifier: Identifier,
    pub is_const: bool,
    pub is_volatile: bool,
    pub is_mutable: bool,
    pub is_pointer: bool,
    pub is_reference: bool,
    pub is_dependent: bool,
    /// Innermost first.
    pub declarators: Vec<Declarator>,
    pub function_pointer: Option<Box<FunctionPointer>>,
    pub spelling: String,
    pub qualified_spelling: String,
    pub canonical: Option<Box<TypeSignature>>,
    pub type_id: Option<Id>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum DeclaratorKind {
    Pointer,
    LValueReference,
    RValueReference,
    Array,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Declarator {
    pub kind: DeclaratorKind,
    pub is_const: bool,
    pub is_volatile: bool,
    pub array_size: Option<u64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct FunctionPointer {
    pub return_type: TypeSignature,
    pub parameter_types: Vec<TypeSignature>,
}
