//! The entries of `select`, which choose declarations without a marker.

use std::cell::LazyCell;
use std::sync::Arc;

use super::yaml::positions_of_selections;
use super::{GivenParam, NamePattern, Section};
use crate::diagnostic::{Position, Result};
use crate::globs::{NameGlobs, PathGlobs};
use crate::model::NodeKind;

#[derive(Clone)]
pub struct Selection {
    pub rule: String,
    /// `None` for every input.
    pub headers: Option<PathGlobs>,
    pub names: Option<NameGlobs>,
    /// `names` as the config has them.
    pub written_names: Vec<String>,
    pub except: Vec<NamePattern>,
    /// The entries of `names` that have template arguments, and so are no globs.
    pub instantiations: Vec<String>,
    pub kinds: Option<Vec<NodeKind>>,
    pub params: Vec<GivenParam>,
    pub position: Position,
}

impl Selection {
    pub(super) fn read_all(top: &mut Section, text: &Arc<str>) -> Result<Vec<Self>> {
        let positions = LazyCell::new(|| positions_of_selections(text));
        let entries = top.take_or_default::<Vec<serde_json::Value>>("select")?.into_iter().enumerate();
        let read = entries.map(|(index, entry)| match (format!("select.{index}"), entry) {
            (key, serde_json::Value::Object(map)) => {
                top.nested(&key, map, |entry| Self::read(entry, text, positions.get(index).copied().flatten()))
            }
            (key, _) => Err(top.bad(&key, "expected a map, such as {rule: ToString, names: [Color]}")),
        });
        read.collect()
    }

    fn read(entry: &mut Section, text: &Arc<str>, position: Option<Position>) -> Result<Self> {
        let mut names: Option<Vec<String>> = entry.take("names")?;
        let written_names = names.clone().unwrap_or_default();
        let has_arguments = |name: &mut String| name.contains('<') && !name.contains("operator");
        let instantiations = names.iter_mut().flat_map(|names| names.extract_if(.., has_arguments)).collect();
        let except: Vec<String> = entry.take_or_default("except")?;
        Ok(Self {
            rule: entry.take("rule")?.ok_or_else(|| entry.bad("rule", "a selection must name its rule"))?,
            headers: entry
                .take("headers")?
                .map(PathGlobs::new)
                .transpose()
                .map_err(|error| entry.bad("headers", error))?,
            names: names.map(|names| NameGlobs::new(&names)).transpose().map_err(|error| entry.bad("names", error))?,
            written_names,
            except: except
                .iter()
                .map(|text| NamePattern::new(text).map_err(|error| entry.bad("except", error)))
                .collect::<Result<_>>()?,
            instantiations,
            kinds: entry.kinds("kinds")?,
            params: GivenParam::read_all(entry, text)?,
            position: position.or_else(|| entry.position_of("rule")).unwrap_or(Position::line(1)),
        })
    }

    /// `header` is a path from the root.
    pub fn covers(&self, header: &str) -> bool {
        self.headers.as_ref().is_none_or(|globs| globs.is_match(header))
    }
}
