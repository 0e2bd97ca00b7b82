//! Shows each diagnostic whole, beside the source that causes it, so that wording is reviewed like
//! code. Each file of this folder holds the cases of one topic:
//!
//! ```text
//! === A title
//! --- case.cool
//! The text of that file. A case may have any number of files.
//! $ cool run case.cool
//! All that this shell command prints. It must end with status 1, or among the warnings with 0.
//! ```
//!
//! To add a case, write it as far as its `$` line. Then, or after changing a message, rewrite the
//! reports and read the difference:
//!
//! ```sh
//! UPDATE_EXPECT=1 cargo test --test diagnostics
//! ```

#![cfg(unix)]

#[path = "../process/mod.rs"]
mod process;

use expect_test::expect_file;
use process::Folder;
use std::path::Path;

const CASE_MARK: &str = "\n=== ";
const FILE_MARK: &str = "--- ";
const COMMAND_MARK: &str = "\n$ ";

/// The names and texts of the files that these lines give.
fn parse_files<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<(&'a str, String)> {
    let mut files: Vec<(&str, String)> = Vec::new();
    for line in lines {
        match line.strip_prefix(FILE_MARK) {
            Some(name) => files.push((name, String::new())),
            None => {
                let (_, text) = files.last_mut().expect("a file's text follows its name");
                text.push_str(line);
                text.push('\n');
            }
        }
    }
    files
}

/// Runs a case, and gives its text with the report that the command prints now.
fn with_fresh_report(case: &str, status: i32) -> String {
    let (setup, rest) =
        case.split_once(COMMAND_MARK).unwrap_or_else(|| panic!("no command in: {case}"));
    let command = rest.lines().next().unwrap_or_default();
    let files = parse_files(setup.lines().skip(1));
    let files: Vec<_> = files.iter().map(|(name, text)| (*name, text.as_str())).collect();
    let run = Folder::with(&files).shell(&format!("exec 2>&1; {command}"));
    assert_eq!(run.status, Some(status), "{setup}\n{}", run.output);
    format!("{CASE_MARK}{setup}{COMMAND_MARK}{command}\n{}", run.output)
}

fn check(topic: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/diagnostics/{topic}.txt"));
    let text = std::fs::read_to_string(&path).unwrap();
    let (heading, cases) = text.split_once(CASE_MARK).expect("a topic has cases");
    let status = if topic == "warnings" { 0 } else { 1 };
    let fresh: String =
        cases.split(CASE_MARK).map(|case| with_fresh_report(case, status)).collect();
    expect_file![path].assert_eq(&format!("{heading}{fresh}"));
}

macro_rules! topics {
    ($($topic:ident),*) => {
        $(
            #[test]
            fn $topic() {
                check(stringify!($topic));
            }
        )*
    };
}

topics!(
    reader, files, expander, running, unknown, objects, beliefs, design, rules, reactions, limits,
    uvl, featureide, dimacs, ops5, warnings
);
