//! The shipped Luau type definitions: the bundled code obeys them, and the real payloads match them.

use std::path::{Path, PathBuf};

use luau_analyze::{Checker, Diagnostic};
use serde_json::{Value, json};
use walkdir::WalkDir;

use crate::project::*;

const DEFINITIONS: &str = include_str!("../../templates/codegen.d.luau");

/// Puts `change(word, text before it)` for each identifier outside strings.
fn map_words(text: &str, change: impl Fn(&str, &str) -> String) -> String {
    let (mut result, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
        let length = match first {
            '"' => rest[1..].find(['"', '\n']).map_or(rest.len(), |end| end + 2),
            _ => rest.find(|letter| !is_word(letter)).unwrap_or(rest.len()).max(first.len_utf8()),
        };
        let piece = if is_word(first) { change(&rest[..length], &result) } else { rest[..length].to_owned() };
        result += &piece;
        rest = &rest[length..];
    }
    result
}

/// Moves the type declarations of a module to `ahead`, under `prefix`, where other modules can name them.
fn hoist_types(module: &str, prefix: &str, ahead: &mut String) -> String {
    let (mut names, mut declarations, mut rest, mut is_inside) = (Vec::new(), String::new(), String::new(), false);
    for line in module.lines().map(|line| line.trim_start_matches("export ")) {
        is_inside = line.starts_with("type ") || (is_inside && line.starts_with(['\t', '}', ')']));
        if let Some(declared) = line.strip_prefix("type ") {
            let head = declared.split(" =").next().unwrap();
            names.push(head.split('<').next().unwrap());
            rest += &format!("type {head} = {prefix}{head}");
        }
        *(if is_inside { &mut declarations } else { &mut rest }) += line;
        declarations += if is_inside { "\n" } else { "" };
        rest += "\n";
    }
    *ahead += &map_words(&declarations, |word, _| format!("{}{word}", if names.contains(&word) { prefix } else { "" }));
    rest
}

/// The checker takes one file, so each required module becomes a local in `ahead`, once. Gives the text that uses them.
fn link(source: &str, folder: &Path, known: &mut Vec<PathBuf>, ahead: &mut String) -> String {
    let mut pieces = source.split("require(\"");
    let (mut text, mut locals) = (pieces.next().unwrap().to_owned(), Vec::new());
    for (name, rest) in pieces.map(|piece| piece.split_once("\")").unwrap()) {
        let built_in =
            name.strip_prefix("@codegen/").map(|name| Path::new(REPOSITORY).join("rules/modules").join(name));
        let path = built_in.unwrap_or(folder.join(name)).with_extension("luau");
        let index = known.iter().position(|other| *other == path).unwrap_or(known.len());
        if index == known.len() {
            known.push(path.clone());
            let module = link(&std::fs::read_to_string(&path).unwrap(), path.parent().unwrap(), known, ahead);
            let module = hoist_types(&module, &format!("module{index}_"), ahead);
            *ahead += &format!("local module{index} = (function() --@{}\n{module}\nend)()\n", path.display());
        }
        locals.extend(
            text.strip_suffix(" = ").and_then(|text| text.rsplit(' ').next()).map(|local| (local.to_owned(), index)),
        );
        text += &format!("module{index}{rest}");
    }
    // `refusal.Fault` becomes `module3_Fault`. Types are the members whose names start with a capital.
    let marked = map_words(&text, |word, before| {
        let local =
            before.strip_suffix('.').and_then(|before| before.rsplit(|letter: char| !letter.is_alphanumeric()).next());
        let module = locals.iter().find(|(name, _)| Some(name.as_str()) == local);
        match module.filter(|_| word.starts_with(char::is_uppercase) && word.contains(char::is_lowercase)) {
            Some((_, index)) => format!("@module{index}_{word}"),
            None => word.to_owned(),
        }
    });
    locals.iter().fold(marked, |text, (local, index)| {
        text.replace(&format!("{local}.@module{index}_"), &format!("module{index}_"))
    })
}

/// Those in `source` and in the modules that it requires, each after its place. `known` gets those modules.
fn errors_with_modules(source: &str, path: &Path, known: &mut Vec<PathBuf>) -> Vec<String> {
    let mut checker = Checker::new().unwrap();
    checker.add_definitions(DEFINITIONS).unwrap();
    let mut ahead = String::new();
    let own = link(source, path.parent().unwrap_or(path), known, &mut ahead);
    let whole = format!("{ahead} --@{}\n{own}", path.display());
    let lines = Vec::from_iter(whole.lines());
    let located = |error: &&Diagnostic| {
        let mut above = lines[..error.line as usize].iter().rev().zip(1..);
        let place = above.find_map(|(line, number)| Some(format!("{}:{number}", line.split_once(" --@")?.1)));
        format!("{}: {}", place.unwrap_or_default(), error.message)
    };
    checker.check(&whole).unwrap().errors().iter().map(located).collect()
}

fn type_errors(source: &str, path: &Path) -> Vec<String> {
    errors_with_modules(source, path, &mut Vec::new())
}

#[test]
fn all_bundled_luau_passes_strict_checking() {
    let misspelt =
        "local node: EnumNode = json.decode('')\nprint(node.enumerators[1].misspelt, require(\"@codegen/cpp\").absent)";
    assert_eq!(type_errors(misspelt, Path::new("")).len(), 2);
    let entries = ["rules", "templates/rule", "src"]
        .into_iter()
        .flat_map(|folder| WalkDir::new(Path::new(REPOSITORY).join(folder)))
        .flatten();
    let paths = entries.map(|entry| entry.into_path());
    let mut scripts = Vec::from_iter(paths.filter(|path| path.extension().is_some_and(|ending| ending == "luau")));
    assert!(scripts.len() > 20);
    // A transform brings most modules along, which then need no check of their own.
    scripts.sort_by_key(|path| !path.ends_with("transform.luau"));
    let (mut errors, mut checked) = (std::collections::BTreeSet::new(), Vec::new());
    for script in scripts {
        let (source, mut modules) = (std::fs::read_to_string(&script).unwrap(), Vec::new());
        assert!(source.starts_with("--!strict\n"), "{script:?}");
        if !checked.contains(&script) {
            errors.extend(errors_with_modules(&source, &script, &mut modules));
            checked.extend(modules);
        }
    }
    assert!(errors.is_empty(), "{}", Vec::from_iter(errors).join("\n"));
}

#[test]
fn the_scripts_in_the_manual_pass_strict_checking() {
    let pages = [include_str!("../../docs/tutorial.md"), include_str!("../../docs/recipes.md")].concat();
    for script in pages.split("```lua\n").skip(1).map(|fence| fence.split("```").next().unwrap()) {
        assert_eq!(type_errors(script, Path::new("")), [""; 0], "{script}");
    }
}

fn definition(name: &str) -> &'static str {
    let (_, rest) =
        DEFINITIONS.split_once(&format!("export type {name} = ")).unwrap_or_else(|| panic!("no type {name}"));
    rest.split("\n\n").next().unwrap()
}

/// The keys of a table type or an intersection of them, with their types.
fn keys_of(declared: &str) -> Vec<(String, String)> {
    let keys = declared.split(" & ").flat_map(|part| match part.strip_prefix('{') {
        Some(table) => table
            .trim_end_matches('}')
            .split(",\n")
            .filter_map(|key| key.trim().split_once(": "))
            .map(|(key, of)| (key.into(), of.into()))
            .collect(),
        None => keys_of(definition(part)),
    });
    keys.collect()
}

/// No key may be missing or extra, and only an optional type may be null.
fn assert_conforms(value: &Value, declared: &str, path: &str) {
    let is_one_of = |options: &str| {
        options.trim_matches(['(', ')']).split(" | ").any(|option| match option {
            "string" => value.is_string(),
            "number" => value.is_number(),
            "boolean" => value.is_boolean(),
            literal => value == literal.trim_matches('"'),
        })
    };
    match (value, declared.trim_end_matches('?')) {
        (Value::Null, _) => assert!(declared.ends_with('?'), "{path} is null, but declared as {declared}"),
        (Value::Array(items), list) => items
            .iter()
            .for_each(|item| assert_conforms(item, list.strip_prefix("{ ").expect(path).trim_end_matches(" }"), path)),
        (Value::Object(_), "Params") => {}
        (Value::Object(keys), map) if map.starts_with("{ [string]: ") => {
            let of = map.trim_start_matches("{ [string]: ").trim_end_matches(" }");
            keys.values().for_each(|item| assert_conforms(item, of, path));
        }
        (Value::Object(keys), "TemplateArgument") if keys.contains_key("value") => assert_eq!(keys.len(), 1),
        (Value::Object(keys), "TemplateArgument") => {
            let mut own = keys.clone();
            assert_conforms(&own.remove("typeSignature").unwrap(), "TypeSignature?", path);
            assert_conforms(&own.into(), "TypeSignature", path);
        }
        (Value::Object(_), "Node") => assert_conforms(value, type_of_node(value), path),
        (Value::Object(keys), table) => {
            let mut expected = keys_of(table);
            let may_be_absent =
                |key: &str| ["enclosure", "data"].contains(&key) || (key, table) == ("access", "Anchor");
            expected.retain(|(key, _)| !may_be_absent(key) || keys.contains_key(key));
            assert!(
                keys.len() == expected.len() && expected.iter().all(|(key, _)| keys.contains_key(key)),
                "{path}: {table} does not have the keys {:?}",
                keys.keys().collect::<Vec<_>>()
            );
            expected.iter().for_each(|(key, of)| assert_conforms(&keys[key], of, &format!("{path}.{key}")));
        }
        (_, "Access") => assert!(is_one_of(definition("Access")), "{path}"),
        (_, options) => assert!(is_one_of(options), "{path} is {value}, but declared as {options}"),
    }
}

fn type_of_node(node: &Value) -> &'static str {
    match node["kind"].as_str().unwrap() {
        "Struct" | "Class" | "Union" => "WholeRecordNode",
        "EnumeratorSpecifier" => "EnumNode",
        "Variable" => "VariableNode",
        "Concept" => "ConceptNode",
        "Macro" => "MacroNode",
        "Namespace" => "NamespaceNode",
        "TypeAlias" | "Typedef" => "AliasNode",
        _ => "FunctionNode",
    }
}

#[test]
fn the_definitions_describe_every_node() {
    let p = Project::new();
    for name in ["types.hpp", "declarations.hpp"] {
        p.copy_from_repository(&format!("tests/headers/{name}"), name);
        let nodes: Vec<Value> = serde_json::from_str(&p.generate(&["dump", "--full", name]).stdout).unwrap();
        nodes.iter().for_each(|node| {
            assert_conforms(
                node,
                &format!("{} & TransformInput", type_of_node(node)),
                node["qualifiedName"].as_str().unwrap(),
            )
        });
    }
}

#[test]
fn the_definitions_describe_the_inputs_the_answers_and_the_globals() {
    let p = Project::new();
    p.write("a.hpp", format!("struct Base {{}};\nstruct A : Base {{ int x; }};\nnamespace {{\n{}}}\n", anchor("R::A")));
    let globals: Vec<_> = DEFINITIONS
        .lines()
        .filter_map(|line| {
            line.trim_start_matches("declare ")
                .trim_start_matches("function ")
                .split([':', '('])
                .next()
                .filter(|_| line.starts_with("declare "))
        })
        .collect();
    let id = "n._registryId";
    p.rule("R", &format!("print(input) print(get_base_classes({id})) print(type_of({id})) print(symbol_summary({id})) print(#{{ {} }}) {NAME}", globals.join(" or error(), ")), "");
    p.script("R", "grouping", &format!("print(input) {}", route("'a.cpp'")));
    p.script("R", "preamble", "print(input) return ''");
    let printed: Vec<Value> =
        p.generate(&["-q"]).stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let types = [
        "GroupingInput",
        "RecordNode & TransformInput",
        "{ BaseSummary }",
        "TypeSummary",
        "SymbolSummary",
        "number",
        "PreambleInput",
    ];
    assert_eq!((printed.len(), &printed[5]), (types.len(), &json!(globals.len())));
    printed.iter().zip(types).for_each(|(value, declared)| assert_conforms(value, declared, declared));
}
