//! What a rule may ask of the model, and the forms that an answer takes.

use serde::{Deserialize, Serialize};

use super::Id;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Query {
    Node(Id),
    StructByName(String),
    HasAttribute(Id, String),
    HasMethod(Id, String),
    HasMember(Id, String),
    HasDefaultConstructor(Id),
    BaseClasses(Id),
    DefinitionHeader(String),
    TypeNode(Id),
    TypeSymbol(Id),
    Type(Id),
    Symbols(String),
    Summary(Id),
    BaseSymbols(Id),
    Members(Id),
    DerivedClasses(Id),
    References(Id),
    Value(String),
    Entity(Id),
    IncludesHeader(String),
    DefinesMacro(String),
    HasDefine(String),
    HasGlobalAnchor,
    IsLinkable(Id),
    Compiles(String),
    Namesakes(String),
    NamesakesInSight(String),
    InOtherInputs(String),
}

/// What only the run knows of the rule that asks.
pub trait AskingRule: Sync {
    fn has_name(&self, name: &str) -> bool;
    /// JSON for its entity with this id.
    fn entity(&self, id: Id) -> Option<String>;
}

#[derive(Clone, Debug, Hash)]
pub enum Answer {
    Bool(bool),
    Id(Id),
    Text(String),
}
