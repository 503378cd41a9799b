//! The names that `node_kinds` takes: ours, and those of CodeXX, so that its rules load.

use crate::model::{Holder, NodeKind};

const OTHER_NAMES: [(&str, NodeKind); 7] = [
    ("EnumSpecifier", NodeKind::Enum),
    ("EnumeratorSpecifier", NodeKind::Enum),
    ("VariableGroup", NodeKind::Variable),
    ("CopyConstructor", NodeKind::Constructor),
    ("MoveConstructor", NodeKind::Constructor),
    ("ObjectLikeMacro", NodeKind::Macro),
    ("FunctionLikeMacro", NodeKind::Macro),
];

/// No rule runs on these here. Nor on its statements and expressions.
const WITHOUT_NODES: &str = "AttributeDeclaration Block Comment ExportDeclaration ExternC Friend Identifier \
    IncludeDirective Module ModuleImport NamespaceAlias Pragma Source StaticAssert StructuredBinding Template \
    UsingDeclaration UsingNamespace";

/// `None` for a kind that matches nothing. The error is the cause, for a message.
pub fn parse(name: &str) -> Result<Option<NodeKind>, String> {
    let markable = NodeKind::MARKABLE.iter().map(|&kind| (kind.name_in_configs(), kind));
    let found = markable.clone().chain(OTHER_NAMES).find(|(known, _)| *known == name).map(|(_, kind)| kind);
    let is_idle = WITHOUT_NODES.split(' ').any(|known| known == name)
        || name.ends_with("Statement")
        || name.ends_with("Expression");
    if found.is_none() && !is_idle {
        return Err(format!(
            "unknown kind '{name}'; there are {}",
            markable.map(|(name, _)| name).collect::<Vec<_>>().join(", ")
        ));
    }
    Ok(found)
}

/// An option may also stand on a function's parameter.
pub fn parse_holder(name: &str) -> Result<Option<Holder>, String> {
    match name {
        "Parameter" => Ok(Some(Holder::Parameter)),
        _ => parse(name).map(|kind| kind.map(Holder::Declaration)).map_err(|cause| cause + ", Parameter"),
    }
}
