//! Type signatures. They are built part by part, because each version of libclang prints a whole
//! type in its own way.

mod base;
mod declarators;
mod defaults;
mod function;
mod lookup;
mod printed;
mod qualify;
mod specialized;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use clang::{Entity, Type, TypeKind};
pub use function::{function_tail, is_noexcept};
use lookup::{Lookup, Members};

use rustc_hash::FxHashMap;

use super::names::{self, Names};
use super::spelling::{self, Layer, Qualifiers};
use crate::compiler::Language;
use crate::limits::{TYPE_DEPTH, TYPE_PARTS};
use crate::model::{Category, DeclaratorKind, TypeSignature};
use crate::worker::clang::cursors::is_tag;
use crate::worker::clang::types::{core_of, peel};
use crate::worker::clang::unit::ParsedUnit;

/// Indexes into a pair of texts.
const WRITTEN: usize = 0;
const QUALIFIED: usize = 1;

#[derive(Clone, Copy, PartialEq)]
enum Form {
    AsWritten,
    Canonical,
}

/// The signatures that are the same throughout a class template, or outside all class templates. A type has no hash,
/// but its text does.
type Signatures<'a> = FxHashMap<(Option<Entity<'a>>, String), Vec<Known<'a>>>;

struct Known<'a> {
    of: Type<'a>,
    signature: TypeSignature,
    named_tags: Vec<Entity<'a>>,
}

pub struct Types<'u, 'a> {
    unit: &'u ParsedUnit<'a>,
    names: &'u Names<'u, 'a>,
    overflowed: Cell<bool>,
    /// While the arguments of a partial specialization are read: the names of its parameters.
    parameter_names: RefCell<Vec<String>>,
    /// The lookup for the declaration whose types are being read.
    lookup: RefCell<Option<Rc<Lookup<'a>>>>,
    pub members: Members<'a>,
    own_arguments: RefCell<FxHashMap<Entity<'a>, String>>,
    signatures: RefCell<Signatures<'a>>,
    /// Whether a name was looked up in the present declaration since this was last cleared.
    has_looked_up: Cell<bool>,
    /// The types whose ids sharing may mend, of the signatures since this was last taken. Each by its first declaration.
    pub named_tags: RefCell<Vec<Entity<'a>>>,
    /// The types that are to have an id of their own exactly when they have none in this unit.
    flipped: Vec<Entity<'a>>,
}

fn is_function(of: Type) -> bool {
    matches!(of.get_kind(), TypeKind::FunctionPrototype | TypeKind::FunctionNoPrototype)
}

fn category_of(of: Type) -> Category {
    let core = core_of(of.get_canonical_type());
    match core.get_kind() {
        TypeKind::Enum => Category::Enum,
        TypeKind::Record => Category::Record,
        _ if is_function(core) => Category::Function,
        _ => Category::Builtin,
    }
}

/// Such default arguments repeat an earlier argument, which would double a container's size at each level, but are not
/// printed.
fn is_standard_default(argument: Type, template: Type) -> bool {
    const DEFAULTS: [&str; 5] = ["allocator", "less", "hash", "equal_to", "default_delete"];
    let name = argument.get_declaration().and_then(|declaration| declaration.get_name());
    name.is_some_and(|name| DEFAULTS.contains(&name.as_str()))
        && template.get_declaration().is_some_and(|declaration| declaration.is_in_system_header())
}

/// Asked before anything is printed, since printing is what an oversized type makes slow.
fn is_within_limits(of: Type, depth: usize, parts_left: &mut usize) -> bool {
    if depth > TYPE_DEPTH || *parts_left == 0 {
        return false;
    }
    *parts_left -= 1;
    let inner: Vec<Type> = match peel(of) {
        Some((_, inner)) => vec![inner],
        None if is_function(of) => of.get_argument_types().into_iter().flatten().chain(of.get_result_type()).collect(),
        None => {
            let arguments = of.get_template_argument_types().into_iter().flatten().flatten();
            arguments
                .enumerate()
                .filter(|&(index, argument)| index == 0 || !is_standard_default(argument, of))
                .map(|(_, argument)| argument)
                .collect()
        }
    };
    inner.into_iter().all(|part| is_within_limits(part, depth + 1, parts_left))
}

impl<'u, 'a> Types<'u, 'a> {
    pub fn new(unit: &'u ParsedUnit<'a>, names: &'u Names<'u, 'a>) -> Self {
        Self {
            unit,
            names,
            overflowed: Cell::new(false),
            parameter_names: RefCell::default(),
            lookup: RefCell::default(),
            members: Members::default(),
            own_arguments: RefCell::default(),
            signatures: RefCell::default(),
            has_looked_up: Cell::new(false),
            named_tags: RefCell::default(),
            flipped: Vec::new(),
        }
    }

    pub fn flip(&mut self, tags: Vec<Entity<'a>>) {
        self.signatures.get_mut().clear();
        self.flipped = tags;
    }

    /// Has `read` take names as `declaration` does.
    pub fn within<T>(&self, declaration: Entity<'a>, read: impl FnOnce() -> T) -> T {
        let outer = self.lookup.replace(Some(Rc::new(Lookup::new(declaration))));
        let result = read();
        self.lookup.replace(outer);
        result
    }

    /// The same, until the next declaration.
    pub fn enter(&self, declaration: Entity<'a>) {
        self.lookup.replace(Some(Rc::new(Lookup::new(declaration))));
    }

    fn is_c(&self) -> bool {
        self.unit.sources.job.flags.language == Language::C
    }

    /// Whether the type inside the declarators has no name that compiles at global scope.
    pub fn is_nameless(&self, of: Type<'a>) -> bool {
        let tag = core_of(of).get_declaration().filter(|&found| is_tag(found));
        tag.is_some_and(|tag| names::plain_name(tag).is_empty() || !qualify::is_reachable(tag))
    }

    /// Whether a type was past the limits since this was last asked.
    pub fn take_overflow(&self) -> bool {
        self.overflowed.take()
    }

    pub fn signature(&self, of: Type<'a>) -> TypeSignature {
        if self.is_past_limits(of) {
            return TypeSignature::default();
        }
        let template = self.lookup.borrow().as_ref().and_then(|lookup| lookup.templates().first().copied());
        let key = (template, of.get_display_name());
        if let Some(known) = self.signatures.borrow().get(&key).into_iter().flatten().find(|known| known.of == of) {
            self.named_tags.borrow_mut().extend(&known.named_tags);
            return known.signature.clone();
        }
        let earlier_tags = self.named_tags.borrow().len();
        self.has_looked_up.set(false);
        let signature = self.build(of, Form::AsWritten, &Default::default());
        if !self.has_looked_up.get() {
            let named_tags = self.named_tags.borrow()[earlier_tags..].to_vec();
            self.signatures.borrow_mut().entry(key).or_default().push(Known {
                of,
                signature: signature.clone(),
                named_tags,
            });
        }
        signature
    }

    /// The signature for a member of an instantiation, whose type is written in terms of the template's parameters. The
    /// parameters of a member template have names only as written.
    pub fn substituted(&self, of: Type<'a>) -> TypeSignature {
        Some(self.canonical_form(of.get_canonical_type()))
            .filter(|canonical| !canonical.is_dependent)
            .unwrap_or_else(|| self.signature(of))
    }

    /// If so, that is noted.
    fn is_past_limits(&self, of: Type<'a>) -> bool {
        let is_past = !is_within_limits(of.get_canonical_type(), 0, &mut TYPE_PARTS.clone());
        self.overflowed.set(self.overflowed.get() || is_past);
        is_past
    }

    fn canonical_form(&self, of: Type<'a>) -> TypeSignature {
        if self.is_past_limits(of) {
            TypeSignature::default()
        } else {
            self.build(of, Form::Canonical, &Default::default())
        }
    }

    /// `inner` is the text that this type's declarators go around, where it is a function's result.
    fn build(&self, whole: Type<'a>, form: Form, inner: &[String; 2]) -> TypeSignature {
        self.build_qualified(whole, form, inner, Qualifiers::default())
    }

    /// `outer` are the qualifiers that an alias of this type was given.
    fn build_qualified(&self, whole: Type<'a>, form: Form, inner: &[String; 2], outer: Qualifiers) -> TypeSignature {
        self.build_around(whole, self.layers(whole, form, outer), form, inner)
    }

    /// Clang numbers the parameters in a canonical type, or names them as the first such type did.
    fn past_aliases(&self, whole: Type<'a>, written: &[Layer], inner: &[String; 2]) -> TypeSignature {
        let canonical = whole.get_canonical_type();
        let mut parts = self.layers(canonical, Form::Canonical, Qualifiers::default());
        for (layer, written) in parts.0.iter_mut().zip(written) {
            layer.declarator.scope_name.clone_from(&written.declarator.scope_name);
            layer.detail.clone_from(&written.detail);
        }
        let is_open =
            |layer: &Layer| layer.declarator.array_size.is_none() && layer.declarator.kind == DeclaratorKind::Array;
        let hidden = parts.0.get_mut(written.len()..).filter(|hidden| hidden.iter().any(is_open));
        for (layer, written) in
            hidden.into_iter().flat_map(|hidden| hidden.iter_mut().zip(self.layers_in_aliases(whole)))
        {
            if is_open(layer) && is_open(&written) {
                layer.detail = written.detail;
            }
        }
        self.build_around(canonical, parts, Form::Canonical, inner)
    }

    /// `parts` are what [`Self::layers`] gives for `whole`.
    fn build_around(
        &self,
        whole: Type<'a>,
        parts: (Vec<Layer>, Type<'a>, Qualifiers),
        form: Form,
        inner: &[String; 2],
    ) -> TypeSignature {
        let (layers, core, mut qualifiers) = parts;
        // libclang shows the pattern of a pack, such as `const T &...`, only as text.
        if core.get_kind() == TypeKind::Unexposed {
            let text = core.get_display_name();
            let words = text.strip_suffix("...").into_iter().flat_map(|pattern| pattern.split(' '));
            for word in words.take_while(|word| ["const", "volatile"].contains(word)) {
                *(if word == "const" { &mut qualifiers.is_const } else { &mut qualifiers.is_volatile }) = true;
            }
        }
        let Qualifiers { is_const, is_volatile, .. } = qualifiers;
        let around = [WRITTEN, QUALIFIED].map(|text| spelling::declarator_text(&layers, text, inner[text].clone()));
        let declarators: Vec<_> = layers.iter().rev().map(|layer| layer.declarator.clone()).collect();
        let has = |kinds: &[DeclaratorKind]| declarators.iter().any(|declarator| kinds.contains(&declarator.kind));
        let shape = TypeSignature {
            is_const,
            is_volatile,
            is_pointer: has(&[DeclaratorKind::Pointer]),
            is_reference: has(&[DeclaratorKind::LValueReference, DeclaratorKind::RValueReference]),
            declarators,
            ..TypeSignature::default()
        };
        if is_function(core) {
            return self.function(core, form, around, shape);
        }
        let base = self.base(core, form);
        let [spelling, qualified_spelling] = [WRITTEN, QUALIFIED].map(|text| {
            let space = if around[text].is_empty() || around[text].starts_with('[') { "" } else { " " };
            format!(
                "{}{}{space}{}{}",
                qualifiers.text(),
                base.texts[text],
                around[text],
                if base.is_pack { "..." } else { "" }
            )
        });
        let canonical = base.is_alias.then(|| Box::new(self.past_aliases(whole, &layers, inner)));
        let stand_in = canonical.as_ref().filter(|_| base.needs_stand_in);
        let past_alias = || {
            let (alias, pack) = (base.private_alias?, if base.is_pack { "..." } else { "" });
            let target = alias.get_typedef_underlying_type().filter(|_| canonical.is_none());
            let Some(target) = target else { return Some(canonical.as_ref()?.qualified_spelling.clone()) };
            Some(
                self.within(alias, || self.build_qualified(target, form, &around, qualifiers)).qualified_spelling
                    + pack,
            )
        };
        TypeSignature {
            qualified_spelling: stand_in
                .map(|canonical| canonical.qualified_spelling.clone())
                .or_else(past_alias)
                .unwrap_or(qualified_spelling),
            type_id: stand_in.map_or(base.type_id, |canonical| canonical.type_id),
            instance: base.instance.or_else(|| {
                canonical
                    .as_ref()
                    .filter(|signature| signature.declarators.len() == shape.declarators.len())?
                    .instance
                    .clone()
            }),
            identifier: base.identifier,
            is_dependent: base.is_dependent,
            category: if base.is_dependent { Category::Dependent } else { category_of(core) },
            spelling,
            canonical,
            ..shape
        }
    }
}
