//! Whether a program can expect to find a declaration's symbol. The libraries under `link` tell, and for any other
//! the headers can only hint at it.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Detail, FileModel, Node, View, walk};
use crate::files::paths;

/// Whether it marks anything as exported, and whether it declares a function without a body.
fn habits(file: &FileModel) -> (bool, bool) {
    let (mut exports, mut declares) = (false, false);
    walk(file.declarations.iter(), &mut |node| {
        exports |= node.hidden.has_export_macro;
        declares |= node.function().is_some() && !node.hidden.has_body;
    });
    (exports, declares)
}

impl View<'_> {
    /// A library that marks what it exports hides the rest. It does so if this header, or most beside it, have a mark.
    fn marks_exports(&self, header: &str) -> bool {
        let known = self.everything().marks_exports.get_or_init(|| {
            let files = self.everything().files.iter().filter(|file| file.library_path.is_some());
            let all: Vec<_> = files.map(|file| (&file.path, habits(file))).collect();
            let is_marking = |&(path, (exports, _)): &(&String, (bool, bool))| {
                let folder = paths::folder_of(Path::new(path));
                let beside = all
                    .iter()
                    .filter(|(other, (_, declares))| *declares && paths::folder_of(Path::new(other)) == folder);
                exports
                    || (!folder.as_os_str().is_empty()
                        && beside.clone().filter(|(_, (exports, _))| *exports).count() * 2 > beside.count())
            };
            all.iter().filter(|file| is_marking(file)).map(|(path, _)| (*path).clone()).collect()
        });
        known.contains(header)
    }

    /// `None` for a header that none of the libraries under `link` is for, such as the project's own. A library is for
    /// the headers of which it defines anything, and for their neighbours among `libraries`.
    fn has_symbol(&self, node: &Node) -> Option<bool> {
        let registry = self.everything();
        let exported = registry.findings.exported_symbols.as_ref().filter(|_| !node.hidden.symbols.is_empty())?;
        let is_defined = |node: &Node| node.hidden.symbols.iter().any(|symbol| exported.contains(symbol));
        let headers = registry.linked_headers.get_or_init(|| {
            let has_any = |file: &&Arc<FileModel>| {
                let mut is_found = false;
                walk(file.declarations.iter(), &mut |node| is_found = is_found || is_defined(node));
                is_found
            };
            let top_folder = |file: &FileModel| {
                Some(file.path.split_once('/').filter(|_| file.library_path.is_some())?.0.to_owned())
            };
            let defined = Vec::from_iter(registry.files.iter().filter(has_any));
            let folders = FxHashSet::from_iter(defined.iter().filter_map(|file| top_folder(file)));
            let neighbours =
                registry.files.iter().filter(|file| top_folder(file).is_some_and(|top| folders.contains(&top)));
            defined.into_iter().chain(neighbours).map(|file| file.path.clone()).collect()
        });
        headers.contains(&node.head.file).then(|| is_defined(node))
    }

    fn is_exported(&self, node: &Node) -> bool {
        if let Some(has_symbol) = self.has_symbol(node) {
            return has_symbol;
        }
        let has_macro = |node: &Node| {
            node.hidden.has_export_macro
                || self.declarations_of(node.head.id).any(|declaration| declaration.hidden.has_export_macro)
        };
        let mut outward = std::iter::successors(node.hidden.parent.and_then(|id| self.node(id)), |inner| {
            self.node(inner.hidden.parent?)
        });
        !self.marks_exports(&node.head.file) || has_macro(node) || outward.any(|class| has_macro(&class))
    }

    /// Whether the libraries under `link` have the type information of a class with virtual methods. `None` if that
    /// cannot be told. A method such as `_ZN2db5Table4findEv` has it beside itself as `_ZTIN2db5TableE`.
    fn has_type_information(&self, class: &Node) -> Option<bool> {
        let mut virtuals = class.children().filter(|member| member.function().is_some_and(|found| found.is_virtual));
        let key = virtuals
            .find(|method| !self.has_body(method) && !method.function().is_some_and(|found| found.is_pure_virtual))?;
        let parts = Vec::from_iter(class.head.qualified_name.split("::").map(|part| format!("{}{part}", part.len())));
        let (name, _) = (parts.concat(), self.has_symbol(key)?);
        let start =
            key.hidden.symbols.iter().find_map(|symbol| Some(symbol.split_once(&name)?.0.split_once("_ZN")?.0))?;
        let symbol = if parts.len() == 1 { format!("{start}_ZTI{name}") } else { format!("{start}_ZTIN{name}E") };
        Some(self.everything().findings.exported_symbols.as_ref()?.contains(&symbol))
    }

    fn has_body(&self, node: &Node) -> bool {
        node.hidden.has_body || self.declarations_of(node.head.id).any(|declaration| declaration.hidden.has_body)
    }

    /// An inline function needs what it calls. Bodies are not parsed, so a call counts as missing only if every function
    /// of that name is. `open` has the names that are being looked into.
    fn has_what_it_calls(&self, node: &Node, open: &mut FxHashSet<String>) -> bool {
        let class = node.hidden.parent.and_then(|id| self.node(id));
        let called = self.declarations_of(node.head.id).flat_map(|declaration| &declaration.hidden.called_names);
        for name in called.filter(|name| *name != node.name()) {
            if !open.insert(name.clone()) {
                continue;
            }
            let members = class.iter().flat_map(|class| class.children()).filter(|member| member.name() == name);
            let free = self.namesakes(name).into_iter().filter_map(|id| self.node(id));
            let candidates = Vec::from_iter(members.cloned().chain(free));
            let mut is_there = |callee: &Arc<Node>| match callee.function() {
                Some(function) if !function.is_virtual && self.has_body(callee) => self.has_what_it_calls(callee, open),
                Some(function) => function.is_virtual || self.has_symbol(callee) != Some(false),
                None => true,
            };
            if !candidates.is_empty() && !candidates.iter().any(&mut is_there) {
                return false;
            }
        }
        true
    }

    pub(super) fn is_linkable(&self, node: &Node) -> bool {
        let is_made_here = self.declarations_of(node.head.id).next().is_none();
        match &*node.detail {
            Detail::Function(function) if function.is_defaulted || function.is_pure_virtual || is_made_here => true,
            Detail::Function(_) if self.has_body(node) => self.has_what_it_calls(node, &mut FxHashSet::default()),
            Detail::Function(function)
                if function.is_inline || (function.is_static && node.hidden.parent.is_none()) =>
            {
                false
            }
            Detail::Function(_) => self.is_exported(node),
            Detail::Variable(variable)
                if variable.default_value.is_none() && (variable.is_extern || variable.is_static) =>
            {
                self.is_exported(node)
            }
            // Its type information lies with its virtual methods.
            Detail::Record(_) => self.has_type_information(node).unwrap_or_else(|| {
                node.children()
                    .filter(|member| member.function().is_some_and(|function| function.is_virtual))
                    .all(|method| self.is_linkable(method))
            }),
            _ => true,
        }
    }
}
