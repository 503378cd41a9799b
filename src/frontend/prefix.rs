//! A header under edit is parsed over a precompiled copy of its leading includes. They come first
//! either way, so the result is that of parsing it alone.

use std::ops::Range;
use std::path::Path;

use super::cache::Lookup;
use super::job::{Mode, Outcome, UnitRecord};
use super::schedule::{Frontend, Request};
use crate::hash::Digest;
use crate::source::directives::{self, Directive};
use crate::source::{anchors, lexer};

/// The range of the includes, and the guard macro, if nothing else comes before or between them
/// and no include comes later.
fn leading_includes(text: &[u8]) -> Option<(Range<usize>, Option<&[u8]>)> {
    let tokens = lexer::code(text);
    let guard = directives::guard(&tokens);
    let all = directives::stretches(&tokens).map(|stretch| stretch[0].directive.map(|_| Directive::new(stretch)));
    let mut rest = all
        .filter(|stretch| !stretch.is_some_and(|directive| directive.is_pragma_once()))
        .skip(if guard.is_some() { 2 } else { 0 })
        .peekable();
    let includes: Vec<_> = std::iter::from_fn(|| {
        rest.next_if(|stretch| stretch.is_some_and(|directive| directive.include().is_some()))?
    })
    .collect();
    let range = includes.first()?.range().start..includes.last()?.range().end;
    let before = directives::directives(&tokens).take_while(|directive| directive.range().start < range.start);
    let defines_only_guard = before
        .filter(|directive| !directive.is_pragma_once())
        .skip(1)
        .all(|directive| directive.definition().map(|(name, _)| name) == guard);
    (defines_only_guard && !rest.flatten().any(|directive| directive.is_include())).then_some((range, guard))
}

impl Frontend<'_> {
    /// `None` wherever the plain way must be taken, errors included.
    pub(super) fn parse_over_prefix(&mut self, request: &Request, folder: &Path) -> Option<UnitRecord<Digest>> {
        let bytes = self.files.read(&request.path).ok()?;
        let text = anchors::scan(&bytes).hand_written(&bytes);
        let (includes, guard) = leading_includes(&text)?;
        let key = Digest::of_value(&(self.key(request), &text[includes.clone()]));
        let precompiled = folder.join(format!("{key}.pch"));

        // The key of the entry covers the precompiled file, so a damaged or missing one is a miss.
        let entry_key = || Digest::of_value(&(key, crate::files::Files::new("/".into()).program(&precompiled)));
        let prefix = match self.cache.look_up(&[entry_key()], self.generated, self.files).pop()? {
            Lookup::Hit(record) => record,
            _ => {
                let report = self
                    .job(&[request], Mode::SavePrefix { includes: includes.clone(), precompiled: precompiled.clone() })
                    .run(self.time_limit)
                    .ok()?;
                self.accept_clean(report, entry_key())?
            }
        };
        let sees_header = |blob: &Digest| {
            let path = self.files.root().join(&self.cache.model(blob).path);
            let names_guard =
                |guard| self.files.read(&path).is_ok_and(|bytes| memchr::memmem::find(&bytes, guard).is_some());
            self.files.real(&path) == self.files.real(&request.path) || guard.is_some_and(names_guard)
        };
        if prefix.files().any(sees_header) {
            return None;
        }

        let mut report = self
            .job(&[request], Mode::AfterPrefix { includes, precompiled: precompiled.clone() })
            .run(self.time_limit)
            .ok()?;
        let before = self.cache.environment(&entry_key())?;
        let environment = report.environment.as_mut()?;
        environment.observations.extend(before.observations);
        environment.own_includes.extend(before.own_includes);
        let (environment, body) = self.accept_one(report)?;
        let mut record = UnitRecord {
            own: body.own,
            depends_on_blocks: body.depends_on_blocks || prefix.depends_on_blocks,
            ..prefix
        };
        record.reached.push(body.own);
        self.cache.insert(self.key(request), record.clone(), environment);
        Some(record)
    }

    fn accept_clean(&mut self, report: super::job::Report, key: Digest) -> Option<UnitRecord<Digest>> {
        let (environment, record) = self.accept_one(report)?;
        self.cache.insert(key, record.clone(), environment);
        Some(record)
    }

    fn accept_one(&mut self, report: super::job::Report) -> Option<(Digest, UnitRecord<Digest>)> {
        let (environment, blobs, outcomes) = self.accept(report).ok()?;
        match &outcomes[..] {
            [Outcome::Parsed(record)] if record.errors.is_empty() => {
                Some((environment?, record.map(|&index| blobs[index])))
            }
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn includes(text: &str) -> Option<&str> {
        leading_includes(text.as_bytes()).map(|(range, _)| &text[range])
    }

    #[test]
    fn only_a_plain_run_of_includes_is_a_prefix() {
        assert_eq!(
            includes("#pragma once\n#include <a>\n// b\n#include \"b\"\nint x;"),
            Some("#include <a>\n// b\n#include \"b\"")
        );
        assert_eq!(includes("#ifndef G\n#define G\n#include <a>\n#endif"), Some("#include <a>"));
        assert_eq!(includes("#ifndef G\n#define WIDE\n#include <a>\n#define G\n#endif"), None);
        assert_eq!(includes("#define WIDE\n#include <a>"), None);
        assert_eq!(includes("#include <a>\nint x;\n#include <b>"), None);
    }
}
