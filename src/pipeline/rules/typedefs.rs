//! The other names of a record or an enum, such as `LibMode` in `typedef enum tagMode { ... } LibMode;`.

use rustc_hash::FxHashMap;

use crate::model::{Category, Detail, FileModel, Id, Node, NodeKind};

/// Only those outside classes count: a member such as `value_type` says nothing of the type that it stands for.
pub struct Typedefs<'a>(FxHashMap<Id, Vec<&'a Node>>);

fn type_named_by(node: &Node) -> Option<Id> {
    let is_alias = matches!(node.head.kind, NodeKind::TypeAlias | NodeKind::Typedef);
    let Detail::Alias(alias) = is_alias.then(|| &*node.detail)? else { return None };
    let target = alias.target_type.resolved();
    let is_the_type_itself = alias.template_decl.is_none()
        && target.declarators.is_empty()
        && target.instance.is_none()
        && matches!(target.category, Category::Enum | Category::Record);
    target.type_id.filter(|_| is_the_type_itself)
}

impl<'a> Typedefs<'a> {
    pub fn new(files: impl Iterator<Item = &'a FileModel>) -> Self {
        let mut by_type = FxHashMap::<Id, Vec<&Node>>::default();
        for node in files.flat_map(|file| &file.declarations) {
            if let Some(id) = type_named_by(node) {
                by_type.entry(id).or_default().push(node);
            }
        }
        Self(by_type)
    }

    pub fn of(&self, node: &Node) -> &[&'a Node] {
        self.0.get(&node.head.id).map_or(&[], Vec::as_slice)
    }
}
