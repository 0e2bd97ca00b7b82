//! The reference page lists what the library says about itself.

#[path = "support/silent.rs"]
mod silent;

use silent::silent_machine;

#[test]
fn every_public_name_is_described_on_the_reference_page() {
    let mut machine = silent_machine();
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
