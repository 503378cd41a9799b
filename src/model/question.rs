//! What is too costly to work out for every header, and so is asked of a worker on demand.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Id, Node, Traits};
use crate::diagnostic::Position;

/// Each is about what holds at the end of one header.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Question {
    /// Of the record with this name.
    Traits(String),
    /// The instantiation with this name.
    Instance(String),
    /// A type from a header that is not in the model.
    Type(String),
    Macro(String),
    /// Of a macro from anywhere, the flags too.
    IsDefined(String),
    /// Of a constant expression.
    Value(String),
    /// The same inside these nested namespaces, where it may use private names.
    ValueIn(Vec<String>, String),
    /// Whether these statements compile, with the bodies of all the templates that they use.
    Compiles(String),
    /// Those in all that is read, function bodies included. They come back in each file's model.
    References,
}

impl Question {
    /// The checks of a shared unit can judge a question only through its probe. Two of these have none, and the
    /// checks do not read bodies.
    pub fn allows_sharing(&self) -> bool {
        !matches!(self, Self::Type(_) | Self::References | Self::Compiles(_))
    }

    /// A node needs the macro expansions of its file, which libclang does not list for precompiled includes.
    pub fn allows_precompiled_includes(&self) -> bool {
        matches!(self, Self::Traits(_) | Self::IsDefined(_) | Self::Value(_) | Self::ValueIn(..))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Reply {
    Nothing,
    Traits(Traits),
    /// What was asked for may lie inside one of them.
    Nodes(Vec<Arc<Node>>),
    Value(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum ReferenceKind {
    ForwardDeclaration,
    Declaration,
    Definition,
    Use,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Reference {
    pub position: Position,
    pub target: Id,
    pub kind: ReferenceKind,
    /// Inside a function's body.
    pub is_local: bool,
}
