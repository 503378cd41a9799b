//! The command line.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum, ValueHint};

use crate::config::GivenParam;
use crate::host::Observer;
use crate::pipeline::{BuildFiles, CacheUse, Only, Options};
use crate::rule::Overrides;

const SELECTING: &str = "What to run";
const WRITING: &str = "Writing";
const BUILD_SYSTEMS: &str = "Build systems";
const PARSING: &str = "Parsing";
const PERMISSIONS: &str = "Permissions";
const DEBUGGING: &str = "Debugging rules";
const MESSAGES: &str = "Messages";

const GETTING_STARTED: &str = "\
Getting started:
  1. Under an enum in one of your headers, add an anchor for a bundled rule:
       enum class Color { Red, Green };
       // [[codegen::generated::ToString::@above]]
  2. In the project's root, run:
       codegen -p build/compile_commands.json
     It declares toString(Color) at the anchor and defines it in a .g.cpp beside the header.
  3. `codegen init` sets up CMake to do that in every build. `codegen list` shows the other
     rules, and `codegen new MyRule` starts your own.

Exit status: 0 without errors, 1 with any, 2 if a script ran out of time or memory.";

/// Generates code from marked C++ declarations, and patches declarations back into their headers.
#[derive(Parser)]
#[command(name = "codegen", version, after_help = GETTING_STARTED, max_term_width = 110, args_override_self = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub generate: Generate,
    #[command(flatten)]
    pub common: Common,
    /// It is set once a debugger has attached.
    #[arg(skip)]
    pub observer: Observer,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write the CMake helper, a commented config and files for an editor to .codegen/
    Init {
        /// Also write a rule for Bazel
        #[arg(long)]
        bazel: bool,
    },
    /// Start a rule of your own
    New {
        /// Name or vendor/Name
        name: String,
        /// Start from a copy of this bundled rule
        #[arg(long, value_name = "BUNDLED")]
        from: Option<String>,
    },
    /// Show the rules that a marker can name
    List {
        /// Show the options and params of this one
        rule: Option<String>,
    },
    /// Run rules on their sample headers and compare with their expected files
    Test {
        /// Default: every project rule
        rule: Option<String>,
        /// Rewrite the expected files
        #[arg(long)]
        update: bool,
        /// Also compile the C and C++ that the samples give, with $CXX or $CC
        #[arg(long)]
        compile: bool,
        /// List the lines of each rule that no sample runs
        #[arg(long)]
        coverage: bool,
        #[arg(last = true, value_name = "COMPILER FLAGS")]
        compiler_flags: Vec<String>,
    },
    /// Print what a rule makes of one declaration, marked or not, and write nothing
    Try {
        rule: String,
        header: PathBuf,
        /// The declaration's name
        name: String,
        #[arg(last = true, value_name = "COMPILER FLAGS")]
        compiler_flags: Vec<String>,
    },
    /// Print the JSON that a rule would get, marked or not
    Dump {
        /// A header, or a folder of them
        header: PathBuf,
        /// Default: all that the header declares
        name: Option<String>,
        /// Add member functions and nested types, as get_node does
        #[arg(long)]
        full: bool,
        #[arg(last = true, value_name = "COMPILER FLAGS")]
        compiler_flags: Vec<String>,
    },
    /// Show the libclang and database in use, and a header's flags
    Doctor {
        header: Option<PathBuf>,
        #[arg(last = true, value_name = "COMPILER FLAGS")]
        compiler_flags: Vec<String>,
    },
    /// Have the build's compiler confirm the sizes, offsets, types and values of what is marked
    Verify {
        /// A header, or a folder to search; repeatable [default: the project root]
        #[arg(short, long = "input", value_name = "PATH")]
        inputs: Vec<PathBuf>,
        /// Only what this rule runs on; repeatable
        #[arg(short = 'a', long = "attribute", value_name = "RULE")]
        rules: Vec<String>,
        #[arg(last = true, value_name = "COMPILER FLAGS")]
        compiler_flags: Vec<String>,
    },
    /// Rename the anchors of renamed declarations, and empty the blocks whose rule or declaration is gone
    Fix {
        /// A header, or a folder to search; repeatable [default: the project root]
        #[arg(short, long = "input", value_name = "PATH")]
        inputs: Vec<PathBuf>,
        /// Write nothing; print the changes as a diff
        #[arg(long)]
        dry_run: bool,
        #[arg(last = true, value_name = "COMPILER FLAGS")]
        compiler_flags: Vec<String>,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// The flags of a run without a subcommand.
#[derive(Args)]
#[command(group = ArgGroup::new("preview").multiple(true))]
pub struct Generate {
    /// A header, or a folder to search; repeatable [default: the project root]
    #[arg(short, long = "input", value_name = "PATH", help_heading = SELECTING)]
    inputs: Vec<PathBuf>,
    /// Run only this rule; repeatable
    #[arg(short = 'a', long = "attribute", value_name = "RULE", help_heading = SELECTING)]
    rules: Vec<String>,

    /// Write nothing; print the changes as a diff
    #[arg(long, group = "preview", help_heading = WRITING)]
    dry_run: bool,
    /// With --dry-run: review the changes in a terminal viewer, and accept some or all
    #[arg(long, requires = "preview", help_heading = WRITING)]
    pub show_tui: bool,
    /// With --dry-run: lines of context around each change, which plain `git apply` needs
    #[arg(short = 'U', long = "unified", value_name = "N", requires = "preview", help_heading = WRITING)]
    pub context_lines: Option<u16>,
    /// Run again whenever anything that the run read changes
    #[arg(long, conflicts_with_all = ["show_tui", "list_marked", "hook", "debug"], help_heading = WRITING)]
    pub watch: bool,
    /// Exit 1 if any file changed, or would
    #[arg(long, help_heading = WRITING)]
    exit_code: bool,
    /// The same as --dry-run --exit-code
    #[arg(long, group = "preview", help_heading = WRITING)]
    check: bool,
    /// Put generated files under DIR, at their root-relative paths
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = WRITING)]
    out_dir: Option<PathBuf>,
    /// Do one half of the job
    #[arg(long, value_name = "HALF", help_heading = WRITING)]
    only: Option<Half>,
    /// Overwrite hand-written files, and shared outputs in a partial run
    #[arg(long, help_heading = WRITING)]
    force: bool,
    /// Format generated files and injected blocks
    #[arg(long, help_heading = WRITING)]
    format: bool,
    /// Do not check that formatting twice gives the same text
    #[arg(long, help_heading = WRITING)]
    skip_idempotence: bool,

    /// Write nothing; print the path of each generated file
    #[arg(long, conflicts_with = "show_tui", help_heading = BUILD_SYSTEMS)]
    pub list_outputs: bool,
    /// Write nothing; print each header that may hold a marker, without parsing
    #[arg(long, conflicts_with_all = ["show_tui", "list_outputs"], help_heading = BUILD_SYSTEMS)]
    pub list_marked: bool,
    /// For codegen.cmake: also print each header that may be generated, after `> `
    #[arg(long, requires = "list_marked", hide = true)]
    pub with_generated_headers: bool,
    /// Write the files that the run read, in Make's syntax
    #[arg(long, value_name = "FILE", help_heading = BUILD_SYSTEMS)]
    depfile: Option<PathBuf>,
    /// Spell the depfile's target so; repeatable
    #[arg(long, value_name = "NAME", requires = "depfile", help_heading = BUILD_SYSTEMS)]
    depfile_target: Vec<PathBuf>,
    /// Write one source that includes every generated source
    #[arg(long, value_name = "FILE", help_heading = BUILD_SYSTEMS)]
    aggregate: Option<PathBuf>,
    /// Write a file that changes when a block or a generated header does
    #[arg(long, value_name = "FILE", help_heading = BUILD_SYSTEMS)]
    stamp: Option<PathBuf>,
    /// What codegen.cmake knows about the target
    #[arg(long, value_name = "FILE", hide = true, requires = "out_dir")]
    target_file: Option<PathBuf>,
    /// For a git hook: also fail on an untracked output, and warn if there is no database
    #[arg(long, help_heading = BUILD_SYSTEMS)]
    pub hook: bool,

    /// More flags for the compiler
    #[arg(last = true, value_name = "COMPILER FLAGS")]
    compiler_flags: Vec<String>,
}

/// The flags that subcommands take too.
#[derive(Args)]
pub struct Common {
    /// The project root; other paths still start at the working directory [default: the working directory]
    #[arg(long, global = true, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = SELECTING)]
    pub workspace_dir: Option<PathBuf>,
    /// compile_commands.json, or its folder [default: ./, then build/]
    #[arg(short = 'p', long, global = true, value_name = "PATH", help_heading = SELECTING)]
    compile_commands: Option<PathBuf>,
    /// Where the project's rules are [default: .codegen/rules]
    #[arg(short, long, global = true, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = SELECTING)]
    pub rules_dir: Option<PathBuf>,
    /// Set a param of every rule; repeatable
    #[arg(short = 'P', long = "param", global = true, value_name = "KEY=VALUE", value_parser = assignment)]
    #[arg(help_heading = SELECTING)]
    params: Vec<(String, String)>,

    /// Add an include folder
    #[arg(short = 'I', long = "include-path", global = true, value_name = "DIR", help_heading = PARSING)]
    include_folders: Vec<PathBuf>,
    /// Define a macro
    #[arg(short = 'D', long = "define", global = true, value_name = "NAME[=VALUE]", help_heading = PARSING)]
    definitions: Vec<String>,
    /// Go on after C++ errors, leaving out the declarations that they touch
    #[arg(long, global = true, help_heading = PARSING)]
    tolerate_parse_errors: bool,
    /// Parse each header in a translation unit of its own
    #[arg(long, global = true, help_heading = PARSING)]
    isolate: bool,
    /// Neither read nor write the cache
    #[arg(long, global = true, help_heading = PARSING)]
    no_cache: bool,
    /// Where the cache and the manifest are [default: .codegen/cache]
    #[arg(long, global = true, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = PARSING)]
    cache_dir: Option<PathBuf>,
    /// How many things to do at once [default: the cores]
    #[arg(short, long, global = true, value_name = "N", help_heading = PARSING)]
    pub jobs: Option<NonZeroUsize>,

    /// Give rules a value for env.get; repeatable
    #[arg(long, global = true, value_name = "KEY=VALUE", value_parser = assignment, help_heading = PERMISSIONS)]
    env: Vec<(String, String)>,
    /// Let rules read this environment variable; repeatable
    #[arg(long, global = true, value_name = "NAME", help_heading = PERMISSIONS)]
    allow_env: Vec<String>,
    /// Let rules fetch from this host; repeatable
    #[arg(long, global = true, value_name = "HOST", help_heading = PERMISSIONS)]
    allow_http: Vec<String>,
    /// Ask this compiler for its defaults, though it is not on PATH or lies in the project; repeatable
    #[arg(long, global = true, value_name = "PATH", help_heading = PERMISSIONS)]
    allow_compiler: Vec<String>,

    /// How diagnostics are printed
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human", help_heading = MESSAGES)]
    pub message_format: MessageFormat,
    /// Exit 1 if there is any warning
    #[arg(long, global = true, help_heading = MESSAGES)]
    deny_warnings: bool,
    /// Say where flags come from, what is parsed and what is written
    #[arg(short, long, global = true, action = clap::ArgAction::Count, help_heading = MESSAGES)]
    pub verbose: u8,
    /// Print only diagnostics
    #[arg(short, long, global = true, conflicts_with = "verbose", help_heading = MESSAGES)]
    pub quiet: bool,
    /// Print the time of each phase
    #[arg(long, global = true, help_heading = MESSAGES)]
    pub timings: bool,

    /// Wait for a debugger to attach, and let it step through the rules
    #[arg(long, global = true, help_heading = DEBUGGING)]
    pub debug: bool,
    /// The port on 127.0.0.1 to wait at; 0 takes a free one
    #[arg(long, global = true, value_name = "PORT", default_value_t = 50001, help_heading = DEBUGGING)]
    pub debug_port: u16,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
    Human,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
enum Half {
    /// Patch headers, and write no generated file
    Blocks,
    /// Write generated files, and fail if a block is out of date
    Files,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .filter(|(key, _)| !key.is_empty())
        .map(|(key, value)| (key.to_owned(), value.to_owned()))
        .ok_or("expected KEY=VALUE")
}

impl Generate {
    pub fn is_dry_run(&self) -> bool {
        self.dry_run || self.check || self.list_outputs
    }

    pub fn fails_on_change(&self) -> bool {
        self.exit_code || self.check
    }
}

impl Cli {
    /// A relative path would otherwise be taken from the project root.
    pub fn start_paths_at(&mut self, folder: &Path) {
        let (common, generate) = (&mut self.common, &mut self.generate);
        let of_command = match &mut self.command {
            Some(Command::Try { header, .. } | Command::Dump { header, .. }) => std::slice::from_mut(header),
            Some(Command::Doctor { header, .. }) => header.as_mut_slice(),
            Some(Command::Verify { inputs, .. } | Command::Fix { inputs, .. }) => inputs,
            _ => &mut [],
        };
        let of_common = [&mut common.compile_commands, &mut common.rules_dir, &mut common.cache_dir];
        let of_run = [&mut generate.out_dir, &mut generate.depfile, &mut generate.aggregate, &mut generate.stamp];
        for path in of_common.into_iter().chain(of_run).flatten().chain(&mut generate.inputs).chain(of_command) {
            *path = folder.join(&path);
        }
    }

    /// `more_flags` are a subcommand's own flags for the compiler.
    pub fn options(&self, more_flags: &[String]) -> Options {
        let (common, generate) = (&self.common, &self.generate);
        // Absolute, because `codegen test` runs in another folder.
        let includes = common
            .include_folders
            .iter()
            .map(|folder| format!("-I{}", std::path::absolute(folder).as_ref().unwrap_or(folder).display()));
        let definitions = common.definitions.iter().map(|definition| format!("-D{definition}"));
        let params = common.params.iter().map(|(key, text)| GivenParam::of_flag(key, text));
        Options {
            database: common.compile_commands.clone(),
            inputs: generate.inputs.clone(),
            rules: generate.rules.clone(),
            rules_folder: common.rules_dir.clone(),
            overrides: Overrides {
                params: params.collect(),
                env: common.env.clone(),
                allowed_variables: common.allow_env.clone(),
                allowed_hosts: common.allow_http.clone(),
            },
            compiler_flags: includes
                .chain(definitions)
                .chain(generate.compiler_flags.iter().chain(more_flags).cloned())
                .collect(),
            allowed_compilers: common.allow_compiler.clone(),
            out_dir: generate.out_dir.clone(),
            force: generate.force,
            tolerate_parse_errors: common.tolerate_parse_errors,
            isolate: common.isolate,
            deny_warnings: common.deny_warnings,
            format: generate.format,
            skip_idempotence: generate.skip_idempotence,
            build_files: BuildFiles {
                aggregate: generate.aggregate.clone(),
                stamp: generate.stamp.clone(),
                depfile: generate.depfile.clone(),
                depfile_targets: generate.depfile_target.clone(),
            },
            only: generate.only.map(|half| match half {
                Half::Blocks => Only::Blocks,
                Half::Files => Only::Files,
            }),
            target_file: generate.target_file.clone(),
            is_hook: generate.hook,
            observer: self.observer.clone(),
            left_for_later: Vec::new(),
        }
    }

    pub fn cache_use(&self) -> CacheUse {
        CacheUse { is_on: !self.common.no_cache && !*crate::files::KEEPS_LINKS, folder: self.common.cache_dir.clone() }
    }
}
