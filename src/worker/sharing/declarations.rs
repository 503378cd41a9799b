//! Events of name lookup: which declarations a file needs, and which could change its meaning.

use clang::{Entity, EntityKind, EntityVisitResult, TypeKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::events::{Change, Event, Script, hash_of};
use crate::source::lexer::{Kind, Token};
use crate::worker::extract::{befriended_function, is_linkage_block, is_record};
use crate::worker::source::Class;
use crate::worker::unit::{FileId, ParsedUnit, Place, ROOT};

const USING_ENUMS: &[u8] = b"using enum";
const USING_DIRECTIVES: &[u8] = b"using namespace";

/// A declaration at namespace scope.
pub(super) struct Member<'a> {
    pub entity: Entity<'a>,
    pub place: Place,
    /// The namespaces around it, without the inline and unnamed ones.
    pub scope: Vec<String>,
}

pub(super) struct Lookups<'u, 'a> {
    pub unit: &'u ParsedUnit<'a>,
    /// The files that declare each namespace member, by its first declaration.
    declared_in: FxHashMap<Entity<'a>, Vec<FileId>>,
    /// The files outside the toolchain that declare each name in each namespace.
    pub by_name: FxHashMap<(Vec<String>, String), Vec<FileId>>,
    nominated_namespaces: FxHashSet<String>,
    /// The names of using-declarations outside the toolchain.
    used_names: FxHashSet<String>,
    /// The files that declare each name in `std`.
    pub in_std: FxHashMap<String, Vec<FileId>>,
    /// The toolchain's files that bring each name into the global namespace, as `<math.h>` does.
    made_global: FxHashMap<String, Vec<FileId>>,
    /// The project files in which a template leaves a name to be looked up later.
    pub deferred: FxHashMap<String, Vec<FileId>>,
    /// What each file was already found to need.
    noted: FxHashSet<(FileId, Vec<FileId>)>,
}

fn collect<'a>(entities: &[Entity<'a>], scope: &[String], unit: &ParsedUnit<'a>, members: &mut Vec<Member<'a>>) {
    for &entity in entities {
        if entity.get_kind() == EntityKind::Namespace || is_linkage_block(entity) {
            let name = entity.get_name().filter(|_| !entity.is_inline_namespace() && !entity.is_anonymous());
            collect(&entity.get_children(), &scope.iter().cloned().chain(name).collect::<Vec<_>>(), unit, members);
        } else if entity.is_declaration() {
            members.push(Member { entity, place: unit.place_of(entity), scope: scope.to_vec() });
        }
    }
}

/// The namespaces around an entity that is not a member of a class.
pub(super) fn namespaces_of(entity: Entity) -> Option<Vec<String>> {
    let mut names = Vec::new();
    for parent in std::iter::successors(entity.get_semantic_parent(), Entity::get_semantic_parent) {
        match parent.get_kind() {
            EntityKind::Namespace if !parent.is_inline_namespace() && !parent.is_anonymous() => {
                names.insert(0, parent.get_name()?)
            }
            EntityKind::EnumDecl if parent.is_scoped() => return None,
            _ if is_record(parent) => return None,
            _ => {}
        }
    }
    Some(names)
}

fn ends_in_scope(tokens: &[Token], name: &str) -> bool {
    matches!(tokens, [.., last, scope] if last.is(name) && scope.is("::"))
}

/// A member of a class, defined at namespace scope.
pub(super) fn is_out_of_line(entity: Entity) -> bool {
    entity.get_semantic_parent().is_some_and(is_record)
}

pub fn add_events(script: &mut Script, unit: &ParsedUnit) {
    let mut members = Vec::new();
    collect(&unit.declarations, &[], unit, &mut members);
    let mut lookups = Lookups {
        unit,
        declared_in: FxHashMap::default(),
        by_name: FxHashMap::default(),
        nominated_namespaces: FxHashSet::default(),
        used_names: FxHashSet::default(),
        in_std: FxHashMap::default(),
        made_global: FxHashMap::default(),
        deferred: FxHashMap::default(),
        noted: FxHashSet::default(),
    };
    members.iter().for_each(|member| lookups.declare(member, script));
    members.retain(|member| matches!(unit.class(member.place.file), Class::Project | Class::Library));
    members
        .iter()
        .filter(|member| unit.class(member.place.file) == Class::Project)
        .for_each(|member| lookups.follow_references(member, script));
    (0..script.files.len())
        .filter(|&file| unit.class(file) == Class::Project)
        .for_each(|file| lookups.follow_used_names(file, script));
    script.extensions = super::extensions::find(&members, &lookups);
}

impl<'a> Lookups<'_, 'a> {
    fn declare(&mut self, member: &Member<'a>, script: &mut Script) {
        let Member { entity, place, scope } = member;
        self.declared_in.entry(entity.get_canonical_entity()).or_default().push(place.file);
        if !matches!(self.unit.class(place.file), Class::Project | Class::Library) {
            if scope == &["std"] {
                self.in_std.entry(entity.get_name().unwrap_or_default()).or_default().push(place.file);
            } else if scope.is_empty() && entity.get_kind() == EntityKind::UsingDeclaration {
                self.made_global.entry(entity.get_name().unwrap_or_default()).or_default().push(place.file);
            }
            return;
        }
        script.files[place.file].has_contents = true;
        if is_out_of_line(*entity) {
            return;
        }
        let name = entity.get_name().unwrap_or_default();
        let slot = match entity.get_kind() {
            EntityKind::UsingDirective => {
                let nominated = entity.get_children().last().and_then(Entity::get_reference);
                let target = std::iter::successors(nominated, |alias| {
                    alias
                        .get_children()
                        .last()
                        .filter(|_| alias.get_kind() == EntityKind::NamespaceAlias)?
                        .get_reference()
                });
                self.nominated_namespaces.extend(target.filter_map(|namespace| namespace.get_name()));
                Some(script.slot(USING_DIRECTIVES))
            }
            EntityKind::UsingDeclaration => {
                self.used_names.insert(name.clone());
                Some(script.slot(format!("using {name}").as_bytes()))
            }
            _ => None,
        };
        slot.into_iter().for_each(|slot| script.add(*place, Event::Change(slot, Change::Add(hash_of(place)))));
        let enumerators = if entity.get_kind() == EntityKind::EnumDecl && !entity.is_scoped() {
            entity.get_children()
        } else {
            Vec::new()
        };
        for name in enumerators.iter().filter_map(Entity::get_name).chain([name]) {
            let files = self.by_name.entry((scope.clone(), name)).or_default();
            files.extend((files.last() != Some(&place.file)).then_some(place.file));
        }
    }

    /// Any one of these files declares it.
    pub(super) fn files_of(&self, target: Entity<'a>) -> Vec<FileId> {
        let target = target
            .get_template()
            .filter(|_| !self.declared_in.contains_key(&target.get_canonical_entity()))
            .unwrap_or(target);
        self.declared_in
            .get(&target.get_canonical_entity())
            .cloned()
            .unwrap_or_else(|| vec![self.unit.place_of(target).file])
    }

    fn sees(&mut self, place: Place, files: Vec<FileId>, script: &mut Script) {
        if files != [place.file] && !files.contains(&ROOT) && self.noted.insert((place.file, files.clone())) {
            script.add(place, Event::Sees(files));
        }
    }

    fn needs_definition(&mut self, place: Place, target: Entity<'a>, script: &mut Script) {
        // A function's body is parsed only if constants or types can depend on it.
        let is_skipped = |definition: &Entity| {
            definition.get_result_type().is_some() && !definition.get_children().iter().any(Entity::is_statement)
        };
        if let Some(definition) = target.get_definition().filter(|definition| !is_skipped(definition)) {
            self.sees(place, vec![self.unit.place_of(definition).file], script);
        }
    }

    fn follow_references(&mut self, member: &Member<'a>, script: &mut Script) {
        self.follow(member.entity, member.entity, member, script);
        member.entity.visit_children(|entity, parent| {
            self.follow(entity, parent, member, script);
            // Whether a friend class was declared before makes no difference to any node.
            if entity.get_kind() == EntityKind::FriendDecl && befriended_function(entity).is_none() {
                EntityVisitResult::Continue
            } else {
                EntityVisitResult::Recurse
            }
        });
    }

    fn follow(&mut self, entity: Entity<'a>, parent: Entity<'a>, member: &Member<'a>, script: &mut Script) {
        use EntityKind::*;
        match entity.get_kind() {
            FieldDecl | BaseSpecifier | VarDecl => {
                let held = std::iter::successors(entity.get_type().map(|own| own.get_canonical_type()), |own| {
                    own.get_element_type()
                })
                .last();
                if let Some(record) =
                    held.filter(|held| held.get_kind() == TypeKind::Record).and_then(|held| held.get_declaration())
                {
                    // The project's own template may ask whether its argument is complete; a smart pointer does not.
                    let is_own = self.unit.is_in_project(record);
                    let arguments = held.filter(|_| is_own).and_then(|held| held.get_template_argument_types());
                    let needed =
                        arguments.into_iter().flatten().flatten().filter_map(|argument| argument.get_declaration());
                    needed
                        .chain([record])
                        .for_each(|record| self.needs_definition(self.unit.place_of(entity), record, script));
                }
            }
            OverloadedDeclRef => {
                let place = self.unit.place_of(entity);
                self.deferred.entry(entity.get_name().unwrap_or_default()).or_default().push(place.file);
                for overload in entity
                    .get_overloaded_declarations()
                    .into_iter()
                    .flatten()
                    .filter(|&overload| self.unit.is_in_project(overload))
                    .collect::<Vec<_>>()
                {
                    self.reference(place, overload, false, member, script);
                }
            }
            TypeRef | TemplateRef | NamespaceRef | DeclRefExpr | MemberRefExpr | CallExpr => {
                if let Some(target) =
                    entity.get_reference().filter(|target| target.is_declaration() && target.get_kind() != Namespace)
                {
                    self.reference(
                        self.unit.place_of(entity),
                        target,
                        entity.is_expression() || parent.is_expression(),
                        member,
                        script,
                    );
                }
            }
            // An attribute that an earlier declaration handed down.
            _ if entity.is_attribute() && entity.get_kind() != AnnotateAttr => {
                self.sees(self.unit.place_of(parent), vec![self.unit.place_of(entity).file], script)
            }
            _ => {}
        }
    }

    fn reference(
        &mut self,
        place: Place,
        target: Entity<'a>,
        is_evaluated: bool,
        member: &Member<'a>,
        script: &mut Script,
    ) {
        let files = self.files_of(target);
        let (own, foreign): (Vec<_>, Vec<_>) = files.iter().partition(|&&file| self.unit.class(file) == Class::Project);
        if !own.is_empty() && !foreign.is_empty() {
            // Whether a type gets an id depends on which of its declarations clang has.
            self.sees(place, foreign, script);
        }
        self.sees(place, files.clone(), script);
        if is_evaluated && !own.is_empty() {
            self.needs_definition(place, target, script);
        }

        let source = self.unit.source(place.file);
        let before = &source.tokens()[..source.token_from(place.offset)];
        // `using enum` brings an enumerator into sight.
        if target.get_kind() == EntityKind::EnumConstantDecl && !before.last().is_some_and(|token| token.is("::")) {
            let slot = script.slot(USING_ENUMS);
            script.add(place, Event::Observe(slot));
        }

        let Some((home, name)) = namespaces_of(target).zip(target.get_name()) else { return };
        let scopes = (0..=member.scope.len()).map(|depth| member.scope[..depth].to_vec()).chain([home.clone()]);
        let rivals: Vec<FileId> = scopes
            .filter_map(|scope| self.by_name.get(&(scope, name.clone())))
            .flatten()
            .copied()
            .filter(|file| *file != place.file && !files.contains(file))
            .collect();
        rivals.into_iter().for_each(|rival| script.add(place, Event::Rival(rival)));

        let is_qualified = home.last().is_some_and(|last| ends_in_scope(before, last));
        if let Some(files) = self.made_global.get(&name).filter(|_| !is_qualified && target.get_result_type().is_some())
        {
            self.sees(place, files.clone(), script);
        }
        if !is_qualified
            && member.scope != home
            && home.last().is_some_and(|last| self.nominated_namespaces.contains(last))
        {
            let slot = script.slot(USING_DIRECTIVES);
            script.add(place, Event::Observe(slot));
        }
    }

    /// libclang has no reference for a type that is named through a using-declaration, so these go by the words.
    fn follow_used_names(&mut self, file: FileId, script: &mut Script) {
        let source = self.unit.source(file);
        let tokens = source.tokens();
        for (index, token) in tokens.iter().enumerate().filter(|(_, token)| token.kind == Kind::Identifier) {
            let (place, name) = (Place { file, offset: token.start }, String::from_utf8_lossy(token.text));
            let is_in_std = ends_in_scope(&tokens[..index], "std");
            if token.is("enum") && tokens[..index].last().is_some_and(|before| before.is("using")) {
                let slot = script.slot(USING_ENUMS);
                script.add(place, Event::Change(slot, Change::Add(hash_of(place))));
            }
            if let Some(files) = self.in_std.get(&*name).filter(|_| is_in_std && token.directive.is_none()) {
                self.sees(place, files.clone(), script);
            } else if !is_in_std && self.used_names.contains(&*name) {
                for slot in [script.slot(format!("using {name}").as_bytes()), script.slot(USING_DIRECTIVES)] {
                    script.add(place, Event::Observe(slot));
                }
            }
        }
    }
}
