//! The reference page lists what the library says about itself.

use cool_lang::{Host, Machine};
use std::io;

struct Nothing;

impl Host for Nothing {
    fn write(&mut self, _: &str) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        Ok(None)
    }

    fn read_file(&mut self, _: &std::path::Path) -> io::Result<String> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[test]
fn every_public_name_is_described_on_the_reference_page() {
    let mut machine = Machine::new(&cool_stdlib::library(), Box::new(Nothing)).unwrap();
    let mut page = String::from(
        "# Reference\n\nEvery built-in function and form, by name.\n\n| Form | Meaning |\n| --- | --- |\n",
    );
    let entries = machine.documentation().unwrap();
    for pair in entries.windows(2) {
        assert_ne!(pair[0][0], pair[1][0], "a name is defined twice");
    }
    for [name, usage, description] in entries {
        assert!(!description.is_empty(), "`{name}` has no description");
        page += &format!("| `{usage}` | {} |\n", description.replace('|', "\\|"));
    }
    if std::env::var_os("UPDATE_REFERENCE").is_some() {
        std::fs::write("docs/reference.md", &page).unwrap();
    }
    let is_current =
        std::fs::read_to_string("docs/reference.md").is_ok_and(|committed| committed == page);
    assert!(is_current, "docs/reference.md is out of date; run the tests with UPDATE_REFERENCE=1");
}
