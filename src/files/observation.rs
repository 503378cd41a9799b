//! One thing that a run learned from outside, and the cheapest sure way to check it again.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

use crate::hash::Digest;
use crate::limits::DATABASE_BYTES;
use crate::platform::{self, FileState};
use crate::source::modules;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Kind {
    File,
    Folder,
    /// In a listing, a symlink too.
    Other,
}

impl Kind {
    fn of(file_type: std::fs::FileType) -> Self {
        match (file_type.is_file(), file_type.is_dir()) {
            (true, _) => Self::File,
            (_, true) => Self::Folder,
            _ => Self::Other,
        }
    }

    pub(super) fn at(path: &Path) -> Option<Self> {
        std::fs::metadata(path).ok().map(|metadata| Self::of(metadata.file_type()))
    }
}

pub type Listing = BTreeMap<OsString, Kind>;

pub(super) fn is_listed(name: &OsStr) -> bool {
    !name.as_encoded_bytes().starts_with(b".") || name == ".gitignore"
}

pub(super) fn list(folder: &Path) -> io::Result<Listing> {
    let mut listing = Listing::new();
    for entry in WalkDir::new(folder).min_depth(1).max_depth(1) {
        let entry = entry?;
        let name = entry.file_name();
        if is_listed(name) {
            listing.insert(name.to_owned(), Kind::of(entry.file_type()));
        }
    }
    Ok(listing)
}

/// The digest of a folder's listing, provided that only the `changed` entries came or went since `before`.
pub(super) fn listing_after(folder: &Path, before: Digest, changed: &[(&OsStr, bool)]) -> Option<Digest> {
    let now = list(folder).ok()?;
    let mut undone = now.clone();
    for &(name, is_new) in changed {
        if is_new {
            undone.remove(name);
        } else {
            undone.insert(name.to_owned(), Kind::File);
        }
    }
    (Digest::of_value(&undone) == before).then(|| Digest::of_value(&now))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Stamp(FileState);

impl Stamp {
    pub(super) fn of(metadata: &Metadata) -> Self {
        Self(platform::file_state(metadata))
    }

    pub(super) fn at(path: &Path) -> Option<Self> {
        std::fs::metadata(path).ok().map(|metadata| Self::of(&metadata))
    }

    /// The file's bytes, if it still has this stamp once they are read.
    pub(super) fn read_if_unchanged(self, path: &Path, limit: usize) -> Option<Vec<u8>> {
        let size = usize::try_from(self.0.size).ok().filter(|size| *size <= limit)?;
        let (file, mut bytes) = (File::open(path).ok()?, Vec::with_capacity(size));
        (&file).take(self.0.size).read_to_end(&mut bytes).ok()?;
        // A file that the kernel makes up says that it is empty.
        (size > 0 && bytes.len() == size && Self::of(&file.metadata().ok()?) == self).then_some(bytes)
    }

    fn changed_at(self) -> SystemTime {
        UNIX_EPOCH + Duration::new(self.0.changed.0.max(0) as u64, self.0.changed.1 as u32)
    }

    /// `None` if a write could leave it as it is, as in the same tick of the file system's clock.
    pub(super) fn settled(self) -> Option<Self> {
        let tick = Duration::from_millis(if self.0.changed.1 == 0 { 2000 } else { 50 });
        (platform::STATE_SHOWS_EVERY_WRITE && self.changed_at() + tick < SystemTime::now()).then_some(self)
    }
}

pub fn changed_at(metadata: &Metadata) -> SystemTime {
    Stamp::of(metadata).changed_at()
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Aspect {
    Content,
    Directives,
    Kind,
    Listing,
    Link,
    Program,
    Variable,
}

impl Aspect {
    pub const COUNT: usize = Self::Variable as usize + 1;
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Fact {
    Content(Digest, Option<Stamp>),
    Directives(Digest, Option<Stamp>),
    Kind(Option<Kind>),
    Listing(Digest, Option<Stamp>),
    Link(PathBuf),
    Program(Option<Stamp>),
    Variable(Digest),
}

impl Fact {
    pub(super) fn aspect(&self) -> Aspect {
        match self {
            Self::Content(..) => Aspect::Content,
            Self::Directives(..) => Aspect::Directives,
            Self::Kind(_) => Aspect::Kind,
            Self::Listing(..) => Aspect::Listing,
            Self::Link(_) => Aspect::Link,
            Self::Program(_) => Aspect::Program,
            Self::Variable(_) => Aspect::Variable,
        }
    }

    pub(super) fn digest(&self) -> Option<Digest> {
        match self {
            Self::Content(digest, _) | Self::Directives(digest, _) | Self::Listing(digest, _) => Some(*digest),
            _ => None,
        }
    }

    pub(super) fn agrees_with(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Content(ours, _), Self::Content(theirs, _))
            | (Self::Directives(ours, _), Self::Directives(theirs, _))
            | (Self::Listing(ours, _), Self::Listing(theirs, _)) => ours == theirs,
            _ => self == other,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Observation {
    /// A path, or the name of a variable.
    #[serde(with = "as_text")]
    pub(super) subject: OsString,
    pub(super) fact: Fact,
}

impl Observation {
    pub fn subject(&self) -> &Path {
        Path::new(&self.subject)
    }

    pub fn holds(&self) -> bool {
        self.recheck().is_some()
    }

    /// Gives it today's stamp, and says whether that is another. `None` if it no longer holds.
    pub fn renew(&mut self) -> Option<bool> {
        let fact = self.recheck()?;
        Some(std::mem::replace(&mut self.fact, fact) != self.fact)
    }

    /// The same fact with today's stamp, if it still holds.
    pub(super) fn recheck(&self) -> Option<Fact> {
        let path = self.subject();
        let fact = match &self.fact {
            Fact::Content(_, stamp @ Some(_))
            | Fact::Directives(_, stamp @ Some(_))
            | Fact::Listing(_, stamp @ Some(_))
                if Stamp::at(path) == *stamp =>
            {
                self.fact.clone()
            }
            Fact::Content(..) => {
                let (bytes, stamp) = super::read_regular_file(path, DATABASE_BYTES).ok()?;
                Fact::Content(Digest::of(&bytes), stamp.settled())
            }
            Fact::Directives(..) => {
                let (bytes, stamp) = super::read_regular_file(path, DATABASE_BYTES).ok()?;
                Fact::Directives(Digest::of(&modules::declaration_and_directives(&bytes)), stamp.settled())
            }
            Fact::Listing(..) => {
                let stamp = Stamp::at(path)?.settled();
                Fact::Listing(Digest::of_value(&list(path).ok()?), stamp)
            }
            Fact::Kind(_) => Fact::Kind(Kind::at(path)),
            Fact::Link(_) => Fact::Link(std::fs::read_link(path).ok()?),
            Fact::Program(_) => Fact::Program(Stamp::at(path)),
            Fact::Variable(_) => Fact::Variable(Digest::of_value(&std::env::var_os(&self.subject))),
        };
        fact.agrees_with(&self.fact).then_some(fact)
    }
}

/// serde takes an `OsString` byte by byte, and nearly all are text.
mod as_text {
    use super::{Deserialize, OsString, Serialize};

    pub fn serialize<S: serde::Serializer>(subject: &OsString, serializer: S) -> Result<S::Ok, S::Error> {
        subject.to_str().ok_or(subject).serialize(serializer)
    }

    pub fn deserialize<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<OsString, D::Error> {
        Ok(Result::<String, OsString>::deserialize(deserializer)?.map_or_else(|other| other, OsString::from))
    }
}
