//! What the name in an anchor stands for.

use std::sync::Arc;

use super::{Category, Detail, FileModel, Node, NodeKind, Relation, View};

fn is_specialization(node: &Node) -> bool {
    node.is_record_or_enum() && !node.head.identifier.template_args.is_empty()
}

impl View<'_> {
    fn in_sight(&self, name: &str) -> Vec<Arc<Node>> {
        let visible = self.named(name).into_iter().filter(|&id| self.is_visible(id));
        let declared: Vec<_> = visible.filter_map(|id| self.node(id)).collect();
        if !declared.is_empty() {
            declared
        } else if name.contains('<') && !name.contains("operator") {
            self.instance_named(name).into_iter().collect()
        } else if self.sees_macro(name) {
            self.macro_named(name).into_iter().collect()
        } else {
            self.types_named(name)
        }
    }

    /// The record or enum that an alias is just another name for.
    fn aliased(&self, alias: &Node) -> Option<Arc<Node>> {
        let Detail::Alias(keys) = &*alias.detail else { return None };
        let target = Some(keys.target_type.resolved()).filter(|target| target.declarators.is_empty())?;
        match target.instance_id().or(target.type_id) {
            _ if !matches!(target.category, Category::Enum | Category::Record) => None,
            Some(id) => self.node(id),
            None => {
                let words = ["const ", "enum ", "struct ", "union ", "class "];
                let name =
                    words.iter().fold(target.qualified_spelling.as_str(), |name, word| name.trim_start_matches(word));
                let found = if name.contains('<') {
                    self.instance_named(name).into_iter().collect()
                } else {
                    self.types_named(name)
                };
                found.into_iter().find(|node| node.is_record_or_enum())
            }
        }
    }

    /// For an anchor at `line` of `file`, whose name may be one such as `@above`.
    pub fn anchored_at(&self, name: &str, file: &FileModel, line: u32, kinds: Option<&[NodeKind]>) -> Vec<Arc<Node>> {
        if !name.starts_with('@') {
            return self.anchored(name, kinds);
        }
        let related = Relation::parse(name).and_then(|relation| file.related(relation, line, kinds));
        self.narrowed(related.and_then(|node| self.node(node.head.id)).into_iter().collect(), kinds)
    }

    /// Every overload, but a type only once. `kinds` are those that the rule says it is for.
    pub fn anchored(&self, name: &str, kinds: Option<&[NodeKind]>) -> Vec<Arc<Node>> {
        self.narrowed(self.in_sight(name), kinds)
    }

    fn narrowed(&self, mut nodes: Vec<Arc<Node>>, kinds: Option<&[NodeKind]>) -> Vec<Arc<Node>> {
        if nodes.iter().any(|node| node.is_record_or_enum() && !is_specialization(node)) {
            let is_alias = |node: &Node| matches!(node.head.kind, NodeKind::TypeAlias | NodeKind::Typedef);
            nodes.retain(|node| !is_alias(node) && !is_specialization(node));
        }
        let Some(kinds) = kinds else { return nodes };
        let is_wanted = |node: &Arc<Node>| kinds.contains(&node.head.kind);
        let wants_a_type = || {
            [NodeKind::Struct, NodeKind::Class, NodeKind::Union, NodeKind::Enum].iter().any(|kind| kinds.contains(kind))
        };
        if nodes.iter().any(is_wanted) {
            nodes.retain(is_wanted);
        } else if let [only] = &mut nodes[..]
            && let Some(target) = wants_a_type().then(|| self.aliased(only)).flatten().filter(is_wanted)
        {
            *only = target;
        }
        nodes
    }
}
