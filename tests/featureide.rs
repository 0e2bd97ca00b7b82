//! FeatureIDE's XML and the export to UVL, through the command and the library.

#![cfg(unix)]

mod process;

use cool::model::{Choice, Format, Options};
use cool::{ErrorKind, Model};
use process::Folder;

const BIKE: &str = r#"<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<extendedFeatureModel>
  <struct>
    <and name="Bike" abstract="true">
      <attribute name="Price" type="double" unit="EUR" recursive="true"/>
      <alt name="Drive" mandatory="true">
        <feature name="Belt"><attribute name="Price" value="80"/></feature>
        <feature name="Chain"><attribute name="Price" value="25.5"/></feature>
      </alt>
      <feature name="Winch 2.0"><description>Pulls 200 kg</description></feature>
    </and>
  </struct>
  <constraints>
    <rule>
      <imp><var>Winch 2.0</var><var>Belt</var></imp>
    </rule>
  </constraints>
</extendedFeatureModel>
"#;

/// All that a command prints, if it succeeds.
fn output(files: &[(&str, &str)], command: &str) -> String {
    let run = Folder::with(files).shell(&format!("exec 2>&1; {command}"));
    assert_eq!(run.status, Some(0), "{command}\n{}", run.output);
    run.output
}

fn open(name: &str, text: &str, options: &Options) -> Result<Model, cool::Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    Model::open_with(folder.path().join(name), options)
}

#[test]
fn every_command_reads_it() {
    let describe =
        r#"(load "m.XML") (print (attribute (find-proposition "Winch 2.0") 'description))"#;
    let files = [("m.XML", BIKE), ("plain", BIKE), ("uses.cool", describe)];
    for (command, expected) in [
        ("cool check m.XML uses.cool && echo fine", "fine"),
        ("cool run uses.cool", "Pulls 200 kg"),
        ("cool analyze --json --format featureide plain", "\"features\": 5"),
        ("cool configure m.XML --minimize Price", "25.5"),
        (
            "cool configure m.XML --set Chain --why 'Winch 2.0'",
            "`\"Winch 2.0\" => Belt` at m.XML:14",
        ),
        ("cool graph m.XML --why Drive", "is mandatory"),
        ("cool export m.XML", "c 5 Winch 2.0"),
    ] {
        let printed = output(&files, command);
        assert!(printed.contains(expected), "{command}\n{printed}");
    }
}

#[test]
fn a_description_is_the_features_text() {
    use cool::internal::CommandModel;
    let mut model = open("m.xml", BIKE, &Options::default()).unwrap();
    let winch = model.world().beliefs.propositions().last().unwrap();
    let texts = cool_stdlib::texts(&model.machine().world, cool_lang::term_value(winch));
    assert_eq!(texts.description.as_deref(), Some("Pulls 200 kg"));
}

#[test]
fn a_program_runs_whatever_its_extension() {
    for name in ["p.xml", "p.afm", "p.cfr"] {
        let files = [(name, "; <featureModel>\n(format t \"~D\" (+ 1 2))")];
        assert_eq!(output(&files, &format!("cool check {name} && cool run {name}")), "3");
    }
    let files =
        [("a.ops", "(literalize a)"), ("b.xml", "(p r (a) --> (write fired))(make a)(run)")];
    assert!(output(&files, "cool run a.ops b.xml").to_lowercase().contains("fired"));
}

#[test]
fn an_export_warns_of_a_changed_name_and_reads_back() {
    let command = "cool export m.xml --to uvl -o m.uvl && cool configure m.uvl --set 'Winch 2_0' --minimize Price";
    let printed = output(&[("m.xml", BIKE)], command);
    let warning = "warning: UVL cannot spell the feature `Winch 2.0`, which becomes `Winch 2_0`\n";
    assert!(printed.starts_with(warning) && printed.contains("80"), "{printed}");
}

#[test]
fn a_program_that_only_loads_a_tree_exports_as_the_tree() {
    let undone = "(setq s (snapshot)) (load \"other.uvl\") (restore s) (load \"m.xml\")";
    let files = [
        ("m.xml", BIKE),
        ("other.uvl", "features\n Other"),
        ("chosen.cool", "(load \"m.xml\") (assume (find-proposition \"Belt\"))"),
        ("undone.cool", undone),
    ];
    let export = |name: &str| output(&files, &format!("cool export {name} --to uvl"));
    assert_eq!(export("chosen.cool"), export("m.xml"));
    assert!(
        !Folder::with(&files).shell("cool export undone.cool --to uvl").output.contains("Other")
    );
}

#[test]
fn the_library_exports_what_it_read_whatever_has_been_asked_since() {
    let folder = tempfile::tempdir().unwrap();
    let main = "imports\n part\nfeatures\n R\n  optional\n   part.P";
    std::fs::write(folder.path().join("m.uvl"), main).unwrap();
    std::fs::write(folder.path().join("part.uvl"), "features\n P {kg 2}").unwrap();
    let mut model = Model::open(folder.path().join("m.uvl")).unwrap();
    drop(folder);
    let first = model.export_uvl().unwrap();
    assert!(first.ends_with("\t\t\tpart_P {kg 2}\n"), "{first}");
    model.choose(&Choice::select("part.P")).unwrap();
    model.minimize("kg").unwrap();
    assert_eq!(model.export_uvl().unwrap(), first);
}

#[test]
fn reading_and_writing_keep_to_the_memory_limit() {
    let mut options = Options::default();
    options.format = Some(Format::FeatureIde);
    options.limits.memory = 8 << 20;
    let wide =
        format!("<featureModel><comments>{}</comments></featureModel>", "<c/>".repeat(500_000));
    assert_eq!(open("m", &wide, &options).unwrap_err().kind(), ErrorKind::Limit);
    // The indentation of UVL grows with the square of the depth.
    let opening: String = (0..3_000).map(|level| format!("<and name='F{level}'>")).collect();
    let deep = format!(
        "<featureModel><struct>{opening}{}</struct></featureModel>",
        "</and>".repeat(3_000)
    );
    let error = open("m", &deep, &options).unwrap().export_uvl().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
}
