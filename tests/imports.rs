//! The modules of the internal packages form layers. These tests read their imports to check that.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// For each top-level module of a package, the others that it imports.
type Imports = BTreeMap<String, BTreeSet<String>>;

#[test]
fn no_modules_of_the_standard_library_import_each_other() {
    let imports = imports_of("stdlib");
    assert!(imports["design"].contains("beliefs"), "the imports were not found: {imports:?}");
    for module in imports.keys() {
        assert_eq!(route(&imports, module, module), None, "these imports form a circle");
    }
}

#[test]
fn the_compiler_does_not_depend_on_the_machine() {
    let mut imports = imports_of("lang");
    assert!(imports["machine"].contains("expand"), "the imports were not found: {imports:?}");
    // The world stores the built-ins, and the type of a control built-in has to name the machine.
    assert!(imports.get_mut("builtin").unwrap().remove("machine"));
    for module in ["reader", "expand", "codegen", "world"] {
        assert_eq!(route(&imports, module, "machine"), None);
    }
    assert_eq!(route(&imports, "expand", "expand"), None, "these imports form a circle");
}

/// The shortest chain of one or more imports from one module to another.
fn route<'a>(imports: &'a Imports, from: &'a str, to: &str) -> Option<Vec<&'a str>> {
    let (mut routes, mut seen) = (vec![vec![from]], BTreeSet::new());
    let mut next = 0;
    while let Some(route) = routes.get(next).cloned() {
        for import in &imports[route[route.len() - 1]] {
            let longer = [&route[..], &[import.as_str()]].concat();
            if import == to {
                return Some(longer);
            }
            if seen.insert(import) {
                routes.push(longer);
            }
        }
        next += 1;
    }
    None
}

fn imports_of(package: &str) -> Imports {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(package).join("src");
    let owners = owners(&code_of(&root.join("lib.rs")));
    let mut imports = Imports::new();
    for file in rust_files(&root).iter().filter(|file| **file != root.join("lib.rs")) {
        let path = file.strip_prefix(&root).unwrap().with_extension("");
        let steps: Vec<_> = path.iter().map(|step| step.to_str().unwrap()).collect();
        let depth = steps.iter().filter(|&&step| step != "mod").count();
        let code = code_of(file).replace(&"super::".repeat(depth), "crate::");
        let names = code.split("crate::").skip(1).flat_map(first_names);
        let modules = names.filter_map(|name| owners.get(name)).filter(|owner| *owner != steps[0]);
        imports.entry(steps[0].into()).or_default().extend(modules.cloned());
    }
    imports
}

/// The module behind each name at the root of a package: a module, or an item that it re-exports.
fn owners(lib: &str) -> BTreeMap<String, String> {
    let mut owners = BTreeMap::new();
    for statement in lib.split(';').map(|statement| statement.trim().trim_start_matches("pub ")) {
        if let Some(module) = statement.strip_prefix("mod ") {
            owners.insert(module.to_owned(), module.to_owned());
        } else if let Some(path) = statement.strip_prefix("use ")
            && let Some((module, items)) = path.split_once("::")
            && owners.contains_key(module)
        {
            owners.extend(first_names(items).into_iter().map(|item| (item.into(), module.into())));
        }
    }
    owners
}

/// The first name of the path that a text starts with, or of each path in its opening braces.
fn first_names(text: &str) -> Vec<&str> {
    fn first_name(path: &str) -> &str {
        path.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap()
    }
    let (mut names, mut depth) = (vec![first_name(text)], 0);
    for (at, character) in text.char_indices() {
        match character {
            '{' => depth += 1,
            '}' => depth -= 1,
            _ => {}
        }
        match (depth, character) {
            (0, _) => break,
            (1, '{' | ',') => names.push(first_name(&text[at + 1..])),
            _ => {}
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

/// A file without its comment lines.
fn code_of(file: &Path) -> String {
    let text = fs::read_to_string(file).unwrap();
    text.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

fn rust_files(path: &Path) -> Vec<PathBuf> {
    if path.is_dir() {
        return path
            .read_dir()
            .unwrap()
            .flat_map(|file| rust_files(&file.unwrap().path()))
            .collect();
    }
    Vec::from_iter(path.extension().is_some_and(|ending| ending == "rs").then(|| path.to_owned()))
}
