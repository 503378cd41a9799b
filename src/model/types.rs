//! Types as they are written.

use std::cell::Cell;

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

/// A type argument is a signature, and has itself as a key too. That doubles the text at each level, so it
/// stops at some depth.
fn serialize_twice<S: Serializer>(signature: &TypeSignature, serializer: S) -> Result<S::Ok, S::Error> {
    const DEEPEST_COPY: u32 = 5;
    thread_local!(static DEPTH: Cell<u32> = const { Cell::new(0) });

    #[derive(Serialize)]
    #[serde(rename_all = "camelCase")]
    struct Twice<'a> {
        #[serde(flatten)]
        keys: &'a TypeSignature,
        type_signature: Option<&'a TypeSignature>,
    }

    let depth = DEPTH.replace(DEPTH.get() + 1);
    let done =
        Twice { keys: signature, type_signature: (depth < DEEPEST_COPY).then_some(signature) }.serialize(serializer);
    DEPTH.set(depth);
    done
}

impl Serialize for TemplateArgument {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match (self, serializer.is_human_readable()) {
            (Self::Type(signature), true) => serialize_twice(signature, serializer),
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
    #[serde(rename = "instanceId")]
    pub instance: Option<Box<Link>>,
    pub category: Category,
}

/// The id of a node that may have to be asked for. Rules see only the id.
#[derive(Clone, Debug, Deserialize)]
pub struct Link {
    pub id: Id,
    /// The name of the instantiation that is the node or holds it; empty if there is none.
    pub instance: String,
}

impl Serialize for Link {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            self.id.serialize(serializer)
        } else {
            (self.id, &self.instance).serialize(serializer)
        }
    }
}

impl TypeSignature {
    pub fn instance_id(&self) -> Option<Id> {
        self.instance.as_ref().map(|link| link.id)
    }

    /// The type itself too.
    pub(super) fn each_part<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        let arguments = self.identifier.template_args.iter().filter_map(|argument| match argument {
            TemplateArgument::Type(signature) => Some(&**signature),
            TemplateArgument::Value(_) => None,
        });
        let of_function = self
            .function_pointer
            .iter()
            .flat_map(|function| function.parameter_types.iter().chain([&function.return_type]));
        for part in self.canonical.as_deref().into_iter().chain(arguments).chain(of_function) {
            part.each_part(visit);
        }
    }

    /// With every alias resolved, where that can be done.
    pub fn resolved(&self) -> &Self {
        self.canonical.as_deref().unwrap_or(self)
    }
}

/// What is left of a type without its aliases and declarators.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Category {
    #[default]
    Builtin,
    Enum,
    Record,
    Function,
    Dependent,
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
    /// The class of a pointer to a member.
    pub scope_name: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct FunctionPointer {
    pub return_type: TypeSignature,
    pub parameter_types: Vec<TypeSignature>,
    /// The class of a pointer to a method.
    pub scope_name: Option<String>,
    pub is_const: bool,
    pub is_variadic: bool,
}
