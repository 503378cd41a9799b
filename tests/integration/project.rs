//! A scratch C++ project, and the programs that run in it.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use serde_json::{Value, json};
use tempfile::TempDir;
use walkdir::WalkDir;

pub const CODEGEN: &str = env!("CARGO_BIN_EXE_codegen");
pub const REPOSITORY: &str = env!("CARGO_MANIFEST_DIR");
pub const BANNER: &str = "// Generated with Codegen - DO NOT EDIT!!!";
pub const STRICT: [&str; 5] = ["-std=c++17", "-Wall", "-Wextra", "-Wpedantic", "-Werror"];
/// A transform body that writes the entity's name as a comment.
pub const NAME: &str = r#"return { source = "// " .. n.identifier.name }"#;

/// `CODEGEN_SEEDS=100..2000` runs other seeds than the few of CI.
pub fn for_each_seed(usual: std::ops::Range<u64>, check: fn(u64)) {
    let seeds = std::env::var("CODEGEN_SEEDS").map_or(usual, |range| {
        let (first, end) = range.split_once("..").expect("CODEGEN_SEEDS is a range, such as 0..100");
        first.parse().unwrap()..end.parse().unwrap()
    });
    let failed: Vec<u64> = seeds.filter(|&seed| std::panic::catch_unwind(|| check(seed)).is_err()).collect();
    assert!(failed.is_empty(), "failed seeds: {failed:?}");
}

pub fn anchor(key: &str) -> String {
    format!("// [[codegen::generated::{key}]]\n")
}

pub fn block(key: &str, text: &str) -> String {
    format!("{}{text}\n{}", anchor(&format!("{key}:begin")), anchor(&format!("{key}:end")))
}

/// A grouping body that sends each entity `e` to the Luau expression `path`.
pub fn route(path: &str) -> String {
    format!(
        "local paths = {{}} for _, e in n.entities do paths[tostring(e.registryId)] = {path} end return json.encode(paths)"
    )
}

/// The value of `key` in each item of a JSON list; a dot goes one level deeper.
pub fn each(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| key.split('.').fold(item, |value, step| &value[step]).clone()).collect()
}

/// The folders of the libclang versions that `ci/setup` installed; without them, the default search.
pub fn libclangs() -> Vec<String> {
    let folders = [14, 19, 22].map(|version| format!("/usr/lib/llvm-{version}/lib"));
    let installed: Vec<_> = folders.into_iter().filter(|folder| Path::new(folder).join("clang").is_dir()).collect();
    if installed.is_empty() { vec![String::new()] } else { installed }
}

/// Runs a test once on each libclang, in a project of its own.
pub fn on_each_libclang(test: impl Fn(&Project)) {
    for folder in libclangs() {
        eprintln!("with LIBCLANG_PATH={folder}");
        test(&Project::new().with_env("LIBCLANG_PATH", &folder));
    }
}

#[derive(Debug)]
pub struct Done {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
    pub raw_stdout: Vec<u8>,
}

impl Done {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "\n{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "expected {text:?} in:\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn never_says(self, text: &str) -> Self {
        assert!(!self.stderr.contains(text), "unexpected {text:?} in:\n{}", self.stderr);
        self
    }
}

pub struct Project {
    pub root: PathBuf,
    /// The folder around the root.
    pub outside: PathBuf,
    env: Vec<(String, String)>,
    _scratch: TempDir,
}

impl Project {
    /// Its path holds a space and a letter outside ASCII, as real ones do.
    pub fn empty() -> Self {
        let scratch = tempfile::tempdir().unwrap();
        let outside = scratch.path().canonicalize().unwrap();
        let root = outside.join("my prøject");
        fs::create_dir(&root).unwrap();
        let path = format!("{}:{}", Path::new(CODEGEN).parent().unwrap().display(), std::env::var("PATH").unwrap());
        Self { root, outside, env: vec![("PATH".into(), path), ("no_proxy".into(), "*".into())], _scratch: scratch }
    }

    /// With one source, and a database that gives it `-I../include`.
    pub fn new() -> Self {
        let project = Self::empty();
        project.write("src/main.cpp", "int main() {}\n");
        project.database(&[("src/main.cpp", "g++ -std=c++20")]);
        project
    }

    pub fn with_env(mut self, name: &str, value: &str) -> Self {
        self.env.push((name.into(), value.into()));
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn write_script(&self, name: &str, body: &str) {
        // Through a child, since a file that any thread of ours holds open cannot be run.
        self.write(&format!("{name}.text"), format!("#!/bin/sh\n{body}\n"));
        self.run("install", &["-m755", &format!("{name}.text"), name]).exits(0);
    }

    #[track_caller]
    pub fn replace(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "no {old:?} in:\n{text}");
        self.write(name, text.replace(old, new));
    }

    pub fn copy_from_repository(&self, source: &str, name: &str) {
        let source = Path::new(REPOSITORY).join(source);
        for entry in WalkDir::new(&source).into_iter().flatten().filter(|entry| entry.file_type().is_file()) {
            let target: PathBuf =
                Path::new(name).join(entry.path().strip_prefix(&source).unwrap()).components().collect();
            self.write(target.to_str().unwrap(), fs::read(entry.path()).unwrap());
        }
    }

    pub fn symlink(&self, name: &str, target: impl AsRef<Path>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(target, self.path(name)).unwrap();
    }

    pub fn remove(&self, name: &str) {
        fs::remove_file(self.path(name)).or_else(|_| fs::remove_dir_all(self.path(name))).unwrap();
    }

    #[track_caller]
    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub fn exists(&self, name: &str) -> bool {
        self.path(name).exists()
    }

    /// Each entry is a source and the start of its command.
    pub fn database(&self, entries: &[(&str, &str)]) {
        let entry = |(source, command): &(&str, &str)| json!({"directory": self.path("build"), "file": format!("../{source}"), "command": format!("{command} -I../include -o x.o -c ../{source}")});
        self.write("build/compile_commands.json", Value::from_iter(entries.iter().map(entry)).to_string());
    }

    /// `body` is that of a function in which `n` is the decoded input.
    pub fn script(&self, rule: &str, role: &str, body: &str) {
        self.write(
            &format!(".codegen/rules/{rule}/{role}.luau"),
            format!("return function(input)\nlocal n = json.decode(input)\n{body}\nend\n"),
        );
    }

    pub fn rule(&self, name: &str, transform: &str, config: &str) {
        self.script(name, "transform", transform);
        self.script(name, "preamble", "return ''");
        self.write(&format!(".codegen/rules/{name}/config.yaml"), config);
    }

    /// Makes `R` a rule that gives these inline items.
    pub fn inject(&self, items: &[&str]) {
        let items: Vec<_> = items.iter().map(|item| format!("{{ source = {} }}", json!(item))).collect();
        self.rule("R", &format!("return {{ source = '// body', inline = {{ {} }} }}", items.join(", ")), "");
    }

    pub fn command(&self, program: impl AsRef<OsStr>, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(&self.root).envs(self.env.iter().cloned());
        command
    }

    pub fn run(&self, program: impl AsRef<OsStr>, arguments: &[&str]) -> Done {
        let output = self
            .command(&program, arguments)
            .output()
            .unwrap_or_else(|error| panic!("{:?}: {error}", program.as_ref()));
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Done {
            status: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
            raw_stdout: output.stdout,
        }
    }

    pub fn codegen(&self, arguments: &[&str]) -> Done {
        self.run(CODEGEN, arguments)
    }

    /// A run that must succeed without a warning.
    #[track_caller]
    pub fn generate(&self, arguments: &[&str]) -> Done {
        self.codegen(arguments).exits(0).never_says("warning")
    }

    /// A run that must fail with this text in its messages.
    #[track_caller]
    pub fn fail(&self, arguments: &[&str], text: &str) -> Done {
        self.codegen(arguments).exits(1).says(text)
    }

    #[track_caller]
    pub fn dump(&self, header: &str, name: &str) -> Value {
        serde_json::from_str(&self.generate(&["dump", "--full", header, name]).stdout).unwrap()
    }

    /// Makes `Probe` a rule that writes the value of a Luau expression for each entity, a line each.
    pub fn probe_rule(&self, expression: &str) {
        let config = "output: {language: plain, banner: false}\nnode_kinds: [Struct, Class, Union, Enum, Function, Variable, Constructor, Destructor, Operator, TypeAlias, Typedef]";
        self.rule("Probe", &format!("return {{ source = json.encode({{ value = {expression} }}) }}"), config);
        self.script("Probe", "grouping", &route("'probe.txt'"));
    }

    /// The values of the expression for the entities marked `Probe`, in match order.
    #[track_caller]
    pub fn probe(&self, expression: &str, arguments: &[&str]) -> Value {
        self.probe_rule(expression);
        self.generate(arguments);
        let lines = self.read("probe.txt");
        lines
            .lines()
            .filter(|line| !line.is_empty())
            .map(|line| serde_json::from_str::<Value>(line).unwrap()["value"].clone())
            .collect()
    }

    /// The bytes and modification time of every file outside the cache.
    pub fn tree(&self) -> BTreeMap<PathBuf, (Vec<u8>, SystemTime)> {
        let entries = WalkDir::new(&self.root)
            .into_iter()
            .filter_entry(|entry| !entry.path().ends_with(".codegen/cache"))
            .flatten();
        let files = entries.filter(|entry| entry.file_type().is_file());
        files
            .map(|file| {
                (
                    file.path().strip_prefix(&self.root).unwrap().into(),
                    (fs::read(file.path()).unwrap(), file.metadata().unwrap().modified().unwrap()),
                )
            })
            .collect()
    }

    /// Requires that `action` touches no file outside the cache.
    #[track_caller]
    pub fn untouched_by<T>(&self, action: impl FnOnce() -> T) -> T {
        let before = self.tree();
        let result = action();
        let after = self.tree();
        let changed: Vec<_> =
            before.keys().chain(after.keys()).filter(|name| before.get(*name) != after.get(*name)).collect();
        assert!(changed.is_empty(), "changed: {changed:?}");
        result
    }

    #[track_caller]
    pub fn assert_settled(&self, arguments: &[&str]) {
        self.untouched_by(|| self.codegen(&[arguments, &["--no-cache", "--exit-code"]].concat()).exits(0));
    }

    /// Builds the sources with GCC and with clang, warnings denied, and gives what both programs print.
    #[track_caller]
    pub fn compile_and_run(&self, sources: &[&str]) -> String {
        let [first, second] =
            [("g++", "-Wno-attributes"), ("clang++", "-Wno-unknown-attributes")].map(|(compiler, silence)| {
                self.run(compiler, &[&STRICT[..], &[silence, "-Iinclude", "-o", "../program"], sources].concat())
                    .exits(0);
                self.run(self.outside.join("program"), &[]).exits(0).stdout
            });
        assert_eq!(first, second);
        first
    }

    pub fn init_git(&self) {
        self.run("git", &["init", "-q"]).exits(0);
        for (key, value) in [("user.name", "test"), ("user.email", "test@example.com"), ("commit.gpgsign", "false")] {
            self.run("git", &["config", key, value]).exits(0);
        }
    }
}
