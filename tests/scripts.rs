//! Runs every program that has its expectations beside it.
//!
//! In `tests/scripts`, `;> text` is the next line of output, `;< text` a line of input, and
//! `;! text` part of the report of the error that ends the run. `;heavy` excuses a script from
//! the second run, which collects at every allocation. Elsewhere `NAME.out` holds the output.
//! None of them may get a warning.

mod support;

use std::fs;
use std::path::{Path, PathBuf};
use support::{BOTH_COLLECTORS, Collect, run};

fn files(folder: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let is_wanted = |path: &PathBuf| {
        path.is_dir()
            || extensions.iter().any(|wanted| path.extension().is_some_and(|own| own == *wanted))
    };
    let mut found: Vec<_> = paths
        .filter(is_wanted)
        .flat_map(|path| if path.is_dir() { files(&path, extensions) } else { vec![path] })
        .collect();
    found.sort();
    found
}

fn marked<'a>(source: &'a str, marker: &str) -> Vec<&'a str> {
    let rest = source.lines().filter_map(|line| Some(line.split_once(marker)?.1));
    rest.map(|text| text.strip_prefix(' ').unwrap_or(text).trim_end()).collect()
}

/// What is wrong with a program's run, if anything.
fn fault(name: &str, source: &str, expected: &[&str], collectors: &[Collect]) -> Option<String> {
    let errors = marked(source, ";!");
    assert!(!expected.is_empty() || !errors.is_empty(), "{name} expects nothing");
    collectors.iter().find_map(|&collect| {
        let outcome = run(name, source, &marked(source, ";<"), collect);
        if !outcome.warnings.is_empty() {
            return Some(format!("{name} ({collect:?}) has warnings:\n{}", outcome.warnings));
        }
        let lines: Vec<_> = outcome.output.lines().map(str::trim_end).collect();
        // The quoted source line may hold the expectation itself.
        let report = outcome.error.unwrap_or_default();
        let said: String = report.lines().filter_map(|line| line.split(";!").next()).collect();
        if errors.is_empty() != report.is_empty() || errors.iter().any(|part| !said.contains(part))
        {
            return Some(format!(
                "{name} ({collect:?}): expected the error {errors:?}, but got:\n{report}"
            ));
        }
        let at =
            (0..lines.len().max(expected.len())).find(|&at| lines.get(at) != expected.get(at))?;
        Some(format!(
            "{name} ({collect:?}): output line {} is {:?}, not {:?}",
            at + 1,
            lines.get(at),
            expected.get(at)
        ))
    })
}

fn assert_none(faults: impl Iterator<Item = Option<String>>) {
    let faults: Vec<_> = faults.collect();
    assert!(!faults.is_empty(), "no program was found");
    let faults: Vec<_> = faults.into_iter().flatten().collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

fn check_outputs(folder: &str, collectors: &[Collect]) {
    assert_none(files(Path::new(folder), &["cool"]).into_iter().map(|path| {
        let expected = Path::new("tests/cases")
            .join(path.strip_prefix("tests/cases").unwrap_or(&path))
            .with_extension("out");
        let expected = fs::read_to_string(&expected)
            .unwrap_or_else(|_| panic!("{} is missing", expected.display()));
        let expected: Vec<_> = expected.lines().map(str::trim_end).collect();
        fault(&path.to_string_lossy(), &fs::read_to_string(&path).unwrap(), &expected, collectors)
    }));
}

#[test]
fn scripts() {
    assert_none(files(Path::new("tests/scripts"), &["cool"]).into_iter().map(|path| {
        let source = fs::read_to_string(&path).unwrap();
        let collectors = &BOTH_COLLECTORS[..if source.contains(";heavy") { 1 } else { 2 }];
        fault(&path.to_string_lossy(), &source, &marked(&source, ";>"), collectors)
    }));
}

#[test]
fn cases() {
    check_outputs("tests/cases", &BOTH_COLLECTORS);
}

#[test]
fn examples() {
    check_outputs("examples", &[Collect::Normally]);
}

/// Each `lisp` block of the manual is a program, with its output in `;>` comments.
#[test]
fn manual() {
    let pages = files(Path::new("docs"), &["md"]).into_iter().chain(["README.md".into()]);
    assert_none(pages.flat_map(|path| {
        let page = fs::read_to_string(&path).unwrap();
        let blocks = page.split("```lisp\n").skip(1).filter_map(|rest| rest.split("```").next());
        let faults = blocks.map(|source| {
            fault("example.cool", source, &marked(source, ";>"), &[Collect::Normally])
        });
        faults
            .map(|fault| fault.map(|fault| format!("{}: {fault}", path.display())))
            .collect::<Vec<_>>()
    }));
}
