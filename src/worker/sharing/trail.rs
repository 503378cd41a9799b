//! Follows a value of the model to all that may take part in working it out.

use std::rc::Rc;

use clang::{Entity, EntityKind};
use rustc_hash::FxHashSet;

use super::extensions::{Extension, Extensions};
use super::key::Key;
use super::uses::{Reader, Uses};
use crate::preprocessor::Site;
use crate::worker::extract::is_record;
use crate::worker::kinds::{is_function, is_pattern};

#[derive(Default)]
pub struct Trail<'a> {
    pub keys: FxHashSet<Key>,
    /// The declarations and initializers that it came to.
    pub seen: FxHashSet<Entity<'a>>,
    /// The extensions that could be found, each with where it is.
    pub found: FxHashSet<(Entity<'a>, Site)>,
    member_names: FxHashSet<String>,
    classes: Vec<Rc<Uses<'a>>>,
    pending: Vec<Entity<'a>>,
}

pub struct Search<'s, 'd, 'u, 'a> {
    pub reader: &'s mut Reader<'d, 'u, 'a>,
    pub extensions: &'s Extensions<'a>,
    /// Whether a definition is early enough to have taken part.
    pub is_in_time: &'s dyn Fn(Site) -> bool,
}

impl<'a> Trail<'a> {
    fn add(&mut self, uses: &Uses<'a>) {
        self.keys.extend(uses.keys.iter().cloned());
        self.member_names.extend(uses.member_names.iter().cloned());
        self.pending.extend(&uses.entities);
    }
}

impl<'a> Search<'_, '_, '_, 'a> {
    /// `arguments` are the classes among the template arguments of the value's type.
    pub fn from(&mut self, own: &Uses<'a>, arguments: &[Entity<'a>]) -> Trail<'a> {
        let (mut named, mut run) = (Trail::default(), Trail::default());
        named.add(own);
        self.follow(&mut named, None);
        // Code also runs what it does not name. That is most of a library, so it is followed only from a call that is
        // evaluated, and for the classes that a template may have been given.
        let evaluated = named.seen.iter().map(|&entity| self.reader.uses_of(entity)).filter(|uses| uses.evaluates);
        let evaluated: Vec<_> = evaluated.collect();
        if evaluated.is_empty() && !own.calls {
            return named;
        }
        evaluated.iter().map(Rc::as_ref).chain(own.calls.then_some(own)).for_each(|uses| run.add(uses));
        run.pending.extend(arguments);
        for &holder in named.seen.iter().filter(|&&holder| may_pass_types(holder)) {
            let uses = self.reader.uses_of(holder);
            run.pending
                .extend(uses.entities.iter().filter(|&&used| used != holder && is_record(used) && !is_pattern(used)));
        }
        self.follow(&mut run, Some(&named));
        named.keys.extend(run.keys);
        named.seen.extend(run.seen);
        named.found.extend(run.found);
        named
    }

    /// With the trail of all that is `named`, this one is for code that is run.
    fn follow(&mut self, trail: &mut Trail<'a>, named: Option<&Trail<'a>>) {
        let is_run = named.is_some();
        loop {
            while let Some(entity) = trail.pending.pop() {
                if trail.seen.insert(entity) {
                    let uses = self.reader.uses_of(entity);
                    trail.add(&uses);
                    let has_members = !uses.members.is_empty() && uses.site.is_none_or(self.is_in_time);
                    trail.classes.extend(has_members.then_some(uses));
                }
            }
            // What is handed to the standard library may meet any operator there.
            if is_run && trail.keys.contains(&Key::Standard) {
                trail.keys.insert(Key::AnyOperator);
            }
            let Trail { keys, seen, found, member_names, classes, pending } = trail;
            let members = classes.iter().chain(named.into_iter().flat_map(|named| &named.classes));
            let members = members.flat_map(|class| member_names.iter().filter_map(|name| class.members.get(name)));
            let unnamed = classes.iter().filter(|_| is_run).map(|class| &class.unnamed);
            pending.extend(members.chain(unnamed).flatten().filter(|member| !seen.contains(*member)));

            let has_key = |key: &Key| keys.contains(key) || named.is_some_and(|named| named.keys.contains(key));
            let is_in_play =
                |own: &Entity<'a>| seen.contains(own) || named.is_some_and(|named| named.seen.contains(own));
            let applies = |extension: &&Rc<Extension<'a>>| {
                extension.home.as_ref().is_none_or(has_key)
                    && extension.types.iter().any(|types| types.iter().all(is_in_play))
            };
            for extension in keys.iter().filter_map(|key| self.extensions.get(key)).flatten().filter(applies) {
                let is_chosen =
                    extension.leads_on || (is_run && extension.has_body && (self.is_in_time)(extension.site));
                if found.insert((extension.entity, extension.site)) && is_chosen {
                    pending.push(extension.entity);
                }
            }
            if pending.is_empty() {
                return;
            }
        }
    }
}

/// Whether the classes that it names may be a template's arguments. Those that a function names are followed with it.
fn may_pass_types(holder: Entity) -> bool {
    !is_function(holder) && holder.get_kind() != EntityKind::VarDecl
}
