//! What a declaration leads to when it is instantiated or evaluated. libclang does not list
//! instantiations, so this follows the references in the templates themselves.

use std::rc::Rc;

use clang::{Entity, EntityKind, EntityVisitResult};
use rustc_hash::FxHashMap;

use super::declarations::{Declarations, Member, namespaces_of};
use super::expressions::{
    calls_an_object, examines_a_type, has_evaluated_call, is_opaque_test, is_requires_expression, makes_an_aggregate,
};
use super::key::Key;
use super::operators::{self, COMPOUND_ASSIGNMENTS};
use super::unvisited::{self, Unvisited};
use crate::preprocessor::Site;
use crate::source::lexer::{self, Kind};
use crate::worker::extract::{befriended_function, is_record, is_specialization, printed};
use crate::worker::kinds::{
    has_body, holds_an_instance, is_function, is_held, is_pattern, is_value_of, types_around, types_in,
};
use crate::worker::source::Class;

/// The standard headers whose templates ask whether an expression is valid. Of `<type_traits>`, only
/// those about swapping look for a function outside the class.
const TRAIT_HEADERS: [&str; 4] = ["concepts", "compare", "iterator_concepts.h", "ranges_base.h"];
/// In the names of the standard traits that answer otherwise for a class that is not defined yet.
const OF_WHOLE_TYPES: [&str; 5] = ["convertible", "base_of", "derived_from", "constructible", "assignable"];
/// The members that the standard library's templates ask of their arguments.
const STANDARD_MEMBERS: [&str; 6] = ["type", "value", "value_type", "pointer", "iterator_category", "difference_type"];

#[derive(Default)]
pub struct Uses<'a> {
    pub entities: Vec<Entity<'a>>,
    pub keys: Vec<Key>,
    /// The members that it asks of a class that is not known yet.
    pub member_names: Vec<String>,
    /// Of a class: its members, by name.
    pub members: FxHashMap<String, Vec<Entity<'a>>>,
    /// Of a class: its operators, conversions, constructors, destructor and friends, and its fields with their initializers.
    pub unnamed: Vec<Entity<'a>>,
    /// It names a member of an instantiation, or evaluates one.
    pub instantiates: bool,
    pub calls: bool,
    /// It has a call outside any function, whose value is needed.
    pub evaluates: bool,
    /// Of a class: where it is defined.
    pub site: Option<Site>,
}

impl<'a> Uses<'a> {
    pub fn add_unvisited(&mut self, Unvisited { named, member_names, called, .. }: Unvisited<'a>) {
        let named = named.into_iter().map(|(entity, _)| entity);
        self.calls |= named.clone().any(is_function);
        self.entities.extend(named);
        self.member_names.extend(member_names);
        self.keys.extend(called.into_iter().map(Key::Function));
    }
}

pub struct Reader<'d, 'u, 'a> {
    pub all: &'d Declarations<'u, 'a>,
    known: FxHashMap<Entity<'a>, Rc<Uses<'a>>>,
}

impl<'d, 'u, 'a> Reader<'d, 'u, 'a> {
    pub fn new(all: &'d Declarations<'u, 'a>) -> Self {
        Self { all, known: FxHashMap::default() }
    }

    /// Of a class, only what its layout needs. `skips_values` leaves out bodies, initializers and default arguments.
    pub fn read(&self, holder: Entity<'a>, skips_values: bool) -> Uses<'a> {
        use EntityKind::*;
        let mut uses = Uses::default();
        let is_generic = is_pattern(holder) || types_around(holder).any(is_pattern);
        let mut is_in_body = false;
        if is_generic || holder.is_unexposed() {
            uses.add_unvisited(unvisited::of(holder, holder, self.all).unwrap_or_default());
        }
        if holder.is_unexposed() {
            uses.keys.extend(operators::required_by(holder).into_iter().map(Key::operator));
        }
        holder.visit_children(|child, parent| {
            match child.get_kind() {
                AlignedAttr if is_generic => {
                    uses.add_unvisited(unvisited::of(child, parent, self.all).unwrap_or_default())
                }
                TemplateTypeParameter | NonTypeTemplateParameter | TemplateTemplateParameter | BaseSpecifier => {}
                kind if is_record(holder) && child.is_declaration() => {
                    // A class that is no template is laid out already.
                    uses.entities
                        .extend((is_generic && (is_held(child) || child.is_anonymous_record_decl())).then_some(child));
                    let enumerators = if kind == EnumDecl { child.get_children() } else { Vec::new() };
                    for member in enumerators.into_iter().chain([child]) {
                        uses.members.entry(member.get_name().unwrap_or_default()).or_default().push(member);
                    }
                    uses.unnamed.extend(unnamed_parts(child));
                    return EntityVisitResult::Continue;
                }
                StaticAssert => return EntityVisitResult::Continue,
                _ if skips_values
                    && (child.is_statement() || (child.is_expression() && is_value_of(child, parent))) =>
                {
                    return EntityVisitResult::Continue;
                }
                UnexposedExpr if is_opaque_test(child, parent) => {
                    uses.keys.push(Key::Anything);
                    uses.instantiates = true;
                }
                NotImplemented if is_requires_expression(child) => {
                    uses.keys.extend(operators::required_by(holder).into_iter().map(Key::operator));
                    uses.keys.push(Key::Completeness);
                }
                OverloadedDeclRef => self.add_overloads(child, &mut uses),
                CompoundStmt => is_in_body = true,
                ForRangeStmt => {
                    uses.keys.extend(["begin", "end"].map(|name| Key::Function(name.into())));
                    uses.member_names.extend(["begin", "end"].map(str::to_owned));
                }
                BinaryOperator | UnaryOperator | CompoundAssignOperator
                    if operators::is_tried_out(child, is_in_body) =>
                {
                    self.add_operator(child, holder, &mut uses)
                }
                // A fold.
                UnexposedExpr if operators::is_tried_out(child, false) => uses.keys.push(Key::AnyOperator),
                CallExpr if is_generic && calls_an_object(child) => uses.member_names.push("operator()".into()),
                UnaryExpr
                    if holder.get_kind() == ClassTemplatePartialSpecialization
                        || holder.get_kind() == FunctionTemplate =>
                {
                    uses.keys.push(Key::Completeness)
                }
                TypeRef | TemplateRef | DeclRefExpr | MemberRefExpr | CallExpr => {
                    if let Some(target) = child
                        .get_reference()
                        .filter(|target| target.is_declaration() || target.get_kind() == NotImplemented)
                    {
                        uses.instantiates |= self.instantiates(child, parent, target);
                        uses.entities.push(target);
                        if child.get_kind() == DeclRefExpr && is_function(target) && !is_in_body {
                            self.add_rejected(target, &mut uses);
                        }
                    }
                }
                _ => {}
            }
            uses.instantiates |= examines_a_type(parent) && child.get_type().is_some_and(holds_an_instance);
            uses.calls |= child.get_kind() == CallExpr || makes_an_aggregate(child);
            if child.is_expression() && !parent.is_expression() && !is_function(holder) && !is_in_body {
                let is_operand_of_a_type =
                    || !is_value_of(child, parent) && printed(holder, false).contains("decltype");
                uses.evaluates |= has_evaluated_call(child) && !is_operand_of_a_type();
            }
            EntityVisitResult::Recurse
        });
        uses
    }

    /// A template that a call passed over may win once an extension makes its signature valid.
    fn add_rejected(&self, chosen: Entity<'a>, uses: &mut Uses<'a>) {
        let Some(name) = chosen.get_name().filter(|name| !name.starts_with("operator")) else { return };
        let home = namespaces_of(chosen);
        let rivals = match chosen.get_semantic_parent().filter(|&class| is_record(class)) {
            Some(class) => class.get_children(),
            None => {
                self.all.named(&name).filter(|own| home.as_deref() == Some(&own.scope)).map(|own| own.entity).collect()
            }
        };
        let is_one =
            |own: &Entity<'a>| own.get_kind() == EntityKind::FunctionTemplate && own.get_name().as_ref() == Some(&name);
        for rival in rivals.into_iter().filter(is_one) {
            uses.instantiates = true;
            uses.entities.push(rival);
        }
    }

    fn add_operator(&self, operation: Entity<'a>, holder: Entity<'a>, uses: &mut Uses<'a>) {
        match operators::sign_of(operation, self.all.unit) {
            Some(sign) => uses.keys.push(Key::operator(sign)),
            None if operation.get_kind() == EntityKind::CompoundAssignOperator => {
                let text = printed(holder, true);
                uses.keys
                    .extend(COMPOUND_ASSIGNMENTS.into_iter().filter(|sign| text.contains(sign)).map(Key::operator));
            }
            None => uses.keys.push(Key::AnyOperator),
        }
    }

    fn add_overloads(&self, reference: Entity<'a>, uses: &mut Uses<'a>) {
        let (name, place) = (reference.get_name().unwrap_or_default(), self.all.unit.place_of(reference));
        let source = self.all.unit.source(place.file);
        // A name with a scope is not looked up again.
        let is_open = !source.tokens()[..source.token_from(place.offset)].last().is_some_and(|before| before.is("::"));
        if !name.starts_with("operator") {
            // An extension is followed only once its arguments are in play.
            let is_extension = |found: Entity<'a>| {
                is_open
                    && types_around(found).next().is_none()
                    && self.all.unit.class(self.all.unit.place_of(found).file) != Class::Toolchain
            };
            let overloads = reference.get_overloaded_declarations().into_iter().flatten();
            uses.entities
                .extend(overloads.filter(|&found| !is_function(found) || (is_pattern(found) && !is_extension(found))));
        }
        uses.keys.extend(is_open.then_some(Key::Function(name)));
    }

    fn instantiates(&self, reference: Entity<'a>, holder: Entity<'a>, target: Entity<'a>) -> bool {
        let is_instance = |entity: Entity| is_specialization(entity) && !is_pattern(entity);
        match reference.get_kind() {
            _ if types_around(target).any(is_instance) => true,
            EntityKind::TemplateRef => {
                target.get_kind() != EntityKind::ClassTemplate
                    || holder.is_expression()
                    || self.computes_a_default(target)
            }
            EntityKind::TypeRef => false,
            _ => target.get_template().is_some() || self.is_variable_template(target),
        }
    }

    /// Whether naming the class template may instantiate something for a value, which then shows in the type.
    fn computes_a_default(&self, template: Entity<'a>) -> bool {
        let computes = template.visit_children(|part, parent| match part.get_kind() {
            EntityKind::CallExpr => EntityVisitResult::Break,
            EntityKind::TypeRef | EntityKind::TemplateRef if parent.is_expression() => EntityVisitResult::Break,
            EntityKind::NonTypeTemplateParameter => EntityVisitResult::Recurse,
            _ if part.is_expression() && parent != template => EntityVisitResult::Recurse,
            _ => EntityVisitResult::Continue,
        });
        computes && self.all.unit.class(self.all.unit.place_of(template).file) != Class::Toolchain
    }

    /// Later versions of libclang show an instance of one as a plain variable.
    fn is_variable_template(&self, variable: Entity<'a>) -> bool {
        let is_at_namespace_scope =
            || variable.get_semantic_parent().is_some_and(|parent| !is_function(parent) && !is_record(parent));
        variable.is_unexposed()
            || (variable.get_kind() == EntityKind::VarDecl
                && is_at_namespace_scope()
                && !self.all.redeclarations.contains_key(&variable.get_canonical_entity()))
    }

    pub fn uses_of(&mut self, entity: Entity<'a>) -> Rc<Uses<'a>> {
        if let Some(known) = self.known.get(&entity) {
            return known.clone();
        }
        if let Some(field) = entity.get_semantic_parent().filter(|_| entity.is_expression()) {
            let uses = Rc::new(self.read(field, false));
            return self.known.entry(entity).or_insert(uses).clone();
        }
        let (all, written) = (self.all, self.all.written_form(entity));
        let (source, name) = (all.unit.source(all.unit.place_of(written).file), written.get_name().unwrap_or_default());
        let mut uses = Uses::default();
        if source.class == Class::Toolchain && (is_pattern(written) || written.is_unexposed()) {
            let is_in_trait_header = TRAIT_HEADERS.iter().any(|header| source.path.ends_with(header));
            uses.keys.push(Key::Standard);
            uses.keys
                .extend(["hash", "unordered", "searcher"].iter().any(|word| name.contains(word)).then_some(Key::Hash));
            uses.keys.extend((is_in_trait_header || name.contains("swappable")).then_some(Key::StandardTrait));
            uses.keys.extend(OF_WHOLE_TYPES.iter().any(|word| name.contains(word)).then_some(Key::Completeness));
            uses.member_names.extend(STANDARD_MEMBERS.map(str::to_owned));
        } else if source.class != Class::Toolchain {
            let definition = written.get_definition().unwrap_or(written);
            uses = self.read(definition, definition.get_kind() == EntityKind::FieldDecl);
            uses.site = is_record(definition).then(|| all.site_of(definition)).flatten();
            // Default arguments stand where it is first declared.
            let first = written.get_canonical_entity();
            if first != definition && (is_pattern(first) || is_function(first)) {
                let earlier = self.read(first, false);
                uses.entities.extend(earlier.entities);
                uses.keys.extend(earlier.keys);
                uses.evaluates |= earlier.evaluates;
                uses.member_names.extend(is_pattern(first).then(|| member_names(first)).into_iter().flatten());
            }
            if is_pattern(written) || types_around(written).any(is_pattern) || written.is_unexposed() {
                uses.member_names.extend(member_names(definition));
            }
            uses.keys.extend(probes_a_parameter(definition).then_some(Key::Completeness));
            if (is_pattern(written) && !is_function(written)) || self.is_variable_template(entity) {
                uses.keys.push(Key::template(written, &name));
            }
            // An instance leads neither to its template nor to what that looks up.
            if self.is_variable_template(entity) {
                let is_it = |own: &&Member<'a>| own.place == all.unit.place_of(written) && own.entity != written;
                uses.entities.extend(all.named(&name).filter(is_it).map(|own| own.entity));
            }
        }
        let scope = namespaces_of(types_around(written).last().unwrap_or(written)).unwrap_or_default();
        uses.keys.extend((1..=scope.len()).map(|depth| Key::within(&scope[..depth])));
        uses.entities.push(written.get_canonical_entity());
        uses.entities.extend(
            entity
                .get_type()
                .filter(|_| is_specialization(entity) && !is_pattern(entity))
                .into_iter()
                .flat_map(types_in),
        );
        self.known.entry(entity).or_insert(Rc::new(uses)).clone()
    }
}

fn unnamed_parts(member: Entity) -> Vec<Entity> {
    use EntityKind::*;
    let is_unnamed = |kind| matches!(kind, Constructor | Destructor | ConversionFunction);
    let functions = match member.get_kind() {
        FriendDecl => befriended_function(member),
        FieldDecl => {
            let is_initializer = |part: &Entity| part.is_expression() && is_value_of(*part, member);
            let held = is_held(member).then_some(member);
            return member.get_children().into_iter().filter(is_initializer).chain(held).collect();
        }
        kind if is_unnamed(member.get_template_kind().unwrap_or(kind)) => Some(member),
        _ => member.get_name().filter(|name| name.starts_with("operator")).map(|_| member),
    };
    functions.into_iter().filter(|&function| has_body(function)).collect()
}

/// Whether a template may be passed over because a type that it is given lacks a member, as an incomplete one does.
fn probes_a_parameter(template: Entity) -> bool {
    if !matches!(template.get_kind(), EntityKind::ClassTemplatePartialSpecialization | EntityKind::FunctionTemplate) {
        return false;
    }
    let parameters =
        template.get_children().into_iter().filter(|part| part.get_kind() == EntityKind::TemplateTypeParameter);
    let text = printed(template, false);
    parameters.filter_map(|own| own.get_name()).any(|name| {
        text.contains(&format!("typename {name}::")) || (text.contains("decltype") && !is_function(template))
    })
}

/// The words after each `::`, `.` and `->`. libclang has no reference for a member of a dependent type.
fn member_names(declaration: Entity) -> Vec<String> {
    let text = printed(declaration, is_function(declaration));
    let tokens = lexer::code(text.as_bytes());
    let follows_a_type =
        |pair: &&[lexer::Token]| pair[0].is_any(&["::", ".", ">", "template"]) && pair[1].kind == Kind::Identifier;
    tokens.windows(2).filter(follows_a_type).map(|pair| text[pair[1].start..pair[1].end()].to_owned()).collect()
}
