//! Saving loses nothing: not the model, not earlier choices, and not what a stream held.
#![cfg(unix)]

mod process;

use process::Folder;
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

const BIKE: &str = "features\n\tBike\n\t\toptional\n\t\t\tBell\n";
const SAVED: &str = "\"name\": \"Bell\"";

fn bike() -> Folder {
    Folder::with(&[("m.uvl", BIKE)])
}

#[test]
fn no_spelling_of_the_model_is_overwritten() {
    let folder = Folder::with(&[("m.uvl", BIKE), ("sub/other", "")]);
    let model = folder.path("m.uvl");
    symlink("m.uvl", folder.path("soft.svg")).unwrap();
    symlink(".", folder.path("here")).unwrap();
    fs::hard_link(&model, folder.path("hard.dot")).unwrap();
    let absolute = model.to_str().unwrap();
    for target in ["m.uvl", "./sub/../m.uvl", "here/m.uvl", absolute, "soft.svg", "hard.dot"] {
        let mut commands = vec![["configure", "--save"], ["export", "-o"]];
        commands.extend((!target.ends_with("uvl")).then_some(["graph", "-o"]));
        for [command, flag] in commands {
            let message = folder.cool(&[command, "m.uvl", flag, target]).failure();
            assert!(message.contains(&format!("will not overwrite {target}")), "{message}");
            assert_eq!(folder.read(target), BIKE);
        }
    }
    for script in [
        "cool configure - --format uvl --save m.uvl < m.uvl",
        "cool export m.uvl -o /dev/stdout >> m.uvl",
    ] {
        assert!(folder.shell(script).failure().contains("will not overwrite"), "{script}");
        assert_eq!(folder.read("m.uvl"), BIKE);
    }
}

#[test]
fn loaded_and_imported_files_are_not_overwritten() {
    let files = [
        (
            "main.cool",
            "(load \"shop.uvl\")
             (add-daemon (find-proposition \"b.Bike\") 'true (lambda () (load \"late.cool\")))",
        ),
        ("shop.uvl", "imports\n\tparts.bike as b\nfeatures\n\tShop\n\t\toptional\n\t\t\tb.Bike\n"),
        ("parts/bike.uvl", BIKE),
        ("late.cool", "; Only a daemon loads this.\n"),
    ];
    let folder = Folder::with(&files);
    for (name, text) in files {
        let run = folder.cool(&["configure", "main.cool", "--set", "b.Bell", "--save", name]);
        assert!(run.failure().contains("will not overwrite"), "{name}");
        assert_eq!(folder.read(name), text);
    }
}

#[test]
fn an_emptied_model_cannot_wipe_saved_choices() {
    let folder = Folder::with(&[("m.uvl", BIKE), ("empty.uvl", ""), ("empty.cool", "")]);
    folder.cool(&["configure", "m.uvl", "--set", "Bell", "--save", "s.json"]).success();
    folder.cool(&["configure", "m.uvl", "--load", "s.json", "--save", "s.json"]).success();
    for empty in ["empty.uvl", "empty.cool"] {
        let run = folder.cool(&["configure", empty, "--load", "s.json", "--save", "s.json"]);
        assert!(run.failure().contains("will not save to s.json"));
        let run = folder.cool(&["analyze", empty]);
        assert_eq!(run.errors, format!("warning: {empty} has no features\n"));
        assert!(run.success().contains("0 features, satisfiable"));
    }
    assert!(folder.read("s.json").contains(SAVED));
}

#[test]
fn descriptors_and_devices_are_written_through() {
    let folder = bike();
    let save = "cool configure m.uvl --set Bell --save";
    let choices = folder.shell(&format!("{save} s.json > report; cat s.json")).success();
    let report = folder.read("report");
    symlink("/dev/stdout", folder.path("out")).unwrap();
    for (rest, expected) in [
        ("/dev/stdout >> log", format!("earlier\n{choices}{report}")),
        ("/dev/stdout > log", format!("{choices}{report}")),
        ("out >> log", format!("earlier\n{choices}{report}")),
        ("/dev/stderr 2>> log", format!("earlier\n{choices}")),
        ("/dev/fd/3 3>> log", format!("earlier\n{choices}")),
        ("/dev/fd/3 > log 3>&1", format!("{choices}{report}")),
        ("/dev/null >> log", format!("earlier\n{report}")),
        ("pipe & cat pipe >> log; wait", format!("earlier\n{choices}")),
    ] {
        let script = format!("echo earlier > log; rm -f pipe; mkfifo pipe; {save} {rest}");
        folder.shell(&script).success();
        assert_eq!(folder.read("log"), expected, "{rest}");
    }
}

#[test]
fn links_stay_links_and_permissions_are_kept() {
    let folder = Folder::with(&[("m.uvl", BIKE), ("sub/old.json", "old")]);
    fs::set_permissions(folder.path("sub/old.json"), fs::Permissions::from_mode(0o600)).unwrap();
    for target in ["old.json", "absent.json"] {
        let (inner, outer) = (format!("sub/to-{target}"), format!("to-{target}"));
        symlink(target, folder.path(&inner)).unwrap();
        symlink(&inner, folder.path(&outer)).unwrap();
        folder.cool(&["configure", "m.uvl", "--set", "Bell", "--save", &outer]).success();
        assert!(folder.read(&format!("sub/{target}")).contains(SAVED));
        assert!(folder.path(&inner).is_symlink() && folder.path(&outer).is_symlink());
    }
    let mode = fs::metadata(folder.path("sub/old.json")).unwrap().permissions().mode();
    assert_eq!(mode & 0o777, 0o600);
}

#[test]
fn an_error_names_its_cause() {
    let folder = bike();
    symlink("gone/s.json", folder.path("link")).unwrap();
    symlink("circle", folder.path("circle")).unwrap();
    for (target, cause) in [
        ("no/such/s.json", "the folder no/such does not exist"),
        ("link", "the folder gone does not exist"),
        ("m.uvl/s.json", "m.uvl is not a folder"),
        ("circle", "links lead round in a circle"),
    ] {
        let message = folder.cool(&["configure", "m.uvl", "--save", target]).failure();
        assert!(message.contains(&format!("cannot write {target}: ")), "{message}");
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn the_library_saves_the_same_way() {
    let folder = Folder::with(&[]);
    symlink("real.txt", folder.path("link.txt")).unwrap();
    let write_to = |name: &str| {
        let path = folder.path(name);
        let program = format!(
            "(p a (go) --> (openfile f |{}| out) (write f hello (crlf)) (closefile f))
             (make go) (run)",
            path.display()
        );
        fs::write(folder.path("a.ops"), program).unwrap();
        cool::Runtime::new().unwrap().load(folder.path("a.ops"))
    };
    write_to("link.txt").unwrap();
    assert!(folder.path("link.txt").is_symlink());
    // A second name for the old file shows that it was replaced, and not written in place.
    fs::write(folder.path("real.txt"), "old").unwrap();
    fs::hard_link(folder.path("real.txt"), folder.path("old.txt")).unwrap();
    write_to("link.txt").unwrap();
    assert_eq!([folder.read("real.txt").trim(), &folder.read("old.txt")], ["HELLO", "old"]);
    assert!(write_to("gone/a.txt").unwrap_err().message().ends_with("gone does not exist"));
}
