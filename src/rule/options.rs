//! The key `options` of a rule's config.

use serde_json::Value;

use crate::config::{Map, Section, parse_holder};
use crate::diagnostic::Result;
use crate::model::{ANY_NAME, ArgumentType, OptionDeclaration, OptionParameter};
use crate::source::lexer::is_word_byte;

fn is_identifier(text: &str) -> bool {
    text.starts_with(|first: char| !first.is_ascii_digit()) && text.bytes().all(is_word_byte)
}

/// `None` for a rule without the key, which may read any option.
pub(super) fn read(top: &mut Section) -> Result<Option<Vec<OptionDeclaration>>> {
    let is_stated = top.has("options");
    let mut declarations = Vec::new();
    for (name, keys) in top.take_or_default::<Map>("options")? {
        let key = format!("options.{name}");
        if !is_identifier(&name) || name.starts_with(char::is_uppercase) {
            return Err(top.bad(&key, "the name of an option is an identifier that starts with a lower-case letter"));
        }
        let keys: Option<Map> = serde_json::from_value(keys).map_err(|error| top.bad(&key, error))?;
        declarations.push(top.nested(&key, keys.unwrap_or_default(), |option| declaration(name, option))?);
    }
    Ok(is_stated.then_some(declarations))
}

fn declaration(name: String, option: &mut Section) -> Result<OptionDeclaration> {
    let holders = option.take::<Vec<String>>("kinds")?.map(|names| {
        let holders = names.iter().filter_map(|name| parse_holder(name).transpose());
        holders.map(|holder| holder.map_err(|cause| option.bad("kinds", cause))).collect()
    });
    let parameters = option.take::<Map>("args")?.map(|args| {
        let bad = |name: &str, cause| option.bad(&format!("args.{name}"), cause);
        args.iter().map(|(name, of)| parameter(name, of).map_err(|cause| bad(name, cause))).collect()
    });
    let description = option.take_or_default("description")?;
    Ok(OptionDeclaration { name, description, holders: holders.transpose()?, parameters: parameters.transpose()? })
}

/// The error is the cause, for a message.
fn parameter(name: &str, written_type: &Value) -> std::result::Result<OptionParameter, String> {
    if !is_identifier(name) && name != ANY_NAME {
        return Err(format!("the name of an argument is an identifier, or \"{ANY_NAME}\" for any other"));
    }
    let written = written_type.as_str().unwrap_or_default();
    let required = written.strip_suffix('?').unwrap_or(written);
    let single = required.strip_suffix("...").unwrap_or(required);
    let Some(argument_type) = ArgumentType::ALL.into_iter().find(|known| known.name() == single) else {
        let types = ArgumentType::ALL.map(ArgumentType::name).join(", ");
        return Err(format!("expected one of {types}; then `...` for a list, and `?` if it is optional"));
    };
    Ok(OptionParameter {
        name: name.into(),
        argument_type,
        is_optional: required != written,
        is_list: single != required,
    })
}
