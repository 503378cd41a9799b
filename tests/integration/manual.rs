//! The examples in the docs work as they are written.

use crate::project::*;

/// Follows a page: a fence after a line that ends in a file name in backticks and a colon is written
/// there, a `console` fence is run and must print what it shows, and "holds:" checks a file.
fn follow(p: &Project, page: &str) -> usize {
    let pieces: Vec<&str> = page.split("```").collect();
    let mut steps = 0;
    for (before, fence) in pieces.iter().step_by(2).zip(pieces.iter().skip(1).step_by(2)) {
        let (language, text) = fence.split_once('\n').unwrap();
        let named = |ending: &str| before.trim_end().strip_suffix(ending)?.rsplit('`').next();
        if language == "console" {
            for step in format!("\n{text}").split("\n$ ").skip(1) {
                let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
                let printed = p.run("sh", &["-c", &format!("exec 2>&1; {command}")]).exits(0).stdout;
                assert!(printed.contains(shown.trim_end()), "{command} printed:\n{printed}");
            }
        } else if let Some(name) = named("` holds:") {
            assert!(p.read(name).contains(text), "{name} holds:\n{}", p.read(name));
        } else if let Some(name) = named("`:") {
            p.write(name, text);
        } else {
            continue;
        }
        steps += 1;
    }
    steps
}

#[test]
fn the_readme_works_as_written() {
    let (p, page) = (Project::new(), include_str!("../../README.md"));
    assert!(follow(&p, page.split("\n## ").next().unwrap()) >= 3);
}

#[test]
fn the_tutorial_works_in_an_empty_folder() {
    assert!(follow(&Project::empty(), include_str!("../../docs/tutorial.md")) >= 10);
}

#[test]
fn the_recipes_work_in_an_empty_folder() {
    assert!(follow(&Project::empty(), include_str!("../../docs/recipes.md")) >= 17);
}

#[test]
fn the_page_on_options_works_in_an_empty_folder() {
    assert!(follow(&Project::empty(), include_str!("../../docs/options.md")) >= 8);
}

/// pip fetches scikit-build-core and pybind11.
#[test]
fn the_page_on_python_leads_to_a_wheel() {
    assert!(follow(&Project::empty(), include_str!("../../docs/python.md")) >= 9);
}

#[test]
fn the_page_on_serialization_works_in_an_empty_folder() {
    assert!(follow(&Project::empty(), include_str!("../../docs/serialization.md")) >= 3);
}

#[test]
fn the_page_on_reflection_works_in_an_empty_folder() {
    assert!(follow(&Project::empty(), include_str!("../../docs/reflection.md")) >= 5);
}

#[test]
fn the_page_on_enums_works_in_an_empty_folder() {
    assert!(follow(&Project::empty(), include_str!("../../docs/enums.md")) >= 3);
}

#[test]
fn the_page_on_modules_works_in_an_empty_folder() {
    assert!(follow(&Project::empty(), include_str!("../../docs/modules.md")) >= 4);
}

#[test]
fn the_page_on_mocks_works_in_an_empty_folder() {
    assert!(follow(&Project::empty(), include_str!("../../docs/mocks.md")) >= 6);
}

#[test]
fn every_code_has_a_remedy() {
    let codes =
        include_str!("../../src/diagnostic.rs").split('"').filter(|text| text.len() == 4 && text[1..].starts_with('0'));
    let page = include_str!("../../docs/diagnostics.md");
    let has_remedy =
        |code: &&str| page.lines().any(|row| row.starts_with(&format!("| {code} |")) && row.split(" | ").count() >= 3);
    let (documented, missing): (Vec<_>, Vec<_>) = codes.partition(has_remedy);
    assert!(documented.len() > 50 && missing.is_empty(), "{missing:?}");
}

/// The name by which a link reaches a heading.
fn fragment_of(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.chars().filter(|letter| letter.is_alphanumeric() || "-_".contains(*letter)).collect()
}

#[test]
fn every_link_leads_somewhere() {
    let below_docs =
        walkdir::WalkDir::new(format!("{REPOSITORY}/docs")).into_iter().flatten().map(|entry| entry.into_path());
    let pages = below_docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let mut broken = Vec::new();
    for page in pages.chain([format!("{REPOSITORY}/README.md").into()]) {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose: String = text.split("```").step_by(2).flat_map(|part| part.split('`').step_by(2)).collect();
        for link in prose
            .split("](")
            .skip(1)
            .filter_map(|rest| Some(rest.split_once(')')?.0))
            .filter(|link| !link.contains("://"))
        {
            let (file, fragment) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading =
                |text: String| text.lines().any(|line| line.starts_with('#') && fragment_of(line) == fragment);
            if !target.exists() || !(fragment.is_empty() || std::fs::read_to_string(&target).is_ok_and(has_heading)) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}
