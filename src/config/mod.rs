//! Reading YAML configuration, and the project's own `.codegen/config.yaml`.

mod annotate;
mod isolation;
mod kinds;
mod name_pattern;
mod params;
mod project;
mod section;
mod selection;
mod yaml;

pub use annotate::{Annotate, ConfiguredOption};
pub use isolation::Isolation;
pub use kinds::parse_holder;
pub use name_pattern::NamePattern;
pub use params::{GivenParam, param_type};
pub use project::{PROJECT_CONFIG, ProjectConfig};
pub use section::Section;
pub use selection::Selection;
pub use yaml::parse_yaml;

pub type Map = serde_json::Map<String, serde_json::Value>;
