//! Files as people save them, through the `cool` command.

mod process;

use process::Folder;
use std::fs;
use std::io::Write;

/// A command and a file for each format. `@` stands for a name.
const SAMPLES: [(&str, &str, &str); 4] = [
    ("run", "cool", "; @\n(princ\n  '@)\n"),
    ("run", "ops", "(p a (go)\n  --> (write @))\n(make go)\n(run)\n"),
    ("analyze", "uvl", "features\n  R\n    mandatory\n      @\n"),
    ("analyze", "cnf", "c 1 @\np cnf 1 1\n  1 0\n"),
];

fn folder(name: &str, bytes: &[u8]) -> Folder {
    let folder = Folder::with(&[]);
    fs::write(folder.0.path().join(name), bytes).unwrap();
    folder
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn every_format_reads_the_same_however_it_is_saved() {
    for (command, extension, sample) in SAMPLES {
        for (name, legacy) in [("café", &b"caf\xe9"[..]), ("日本", b"\x93\xfa\x96\x7b")] {
            let file = format!("{name} 1.{}", extension.to_uppercase());
            let output = |bytes: &[u8]| folder(&file, bytes).cool(&[command, &file]).success();
            let text = sample.replace('@', name);
            let clean = output(text.as_bytes());
            assert!(clean.to_lowercase().contains(name), "{clean}");
            for bytes in [
                format!("\u{feff}{}\x1a", text.replace('\n', "\r\n")).into(),
                text.replace('\n', "\r").replace("  ", "\t").trim_end().into(),
                text.replace(' ', "\u{a0}").into(),
                text.replace(' ', "\u{2003}").into(),
                utf16(&format!("\u{feff}{text}")),
                utf16(&text),
                sample.split('@').map(str::as_bytes).collect::<Vec<_>>().join(legacy),
            ] {
                assert_eq!(output(&bytes), clean, "{file}: {bytes:?}");
            }
        }
    }
}

#[test]
fn the_flag_settles_an_ambiguous_file_and_spares_a_marked_one() {
    let folder = folder("a.cool", b"\n(princ \"y\x92l\")");
    fs::write(folder.0.path().join("b.cool"), "\u{feff}(princ \"é\")").unwrap();
    let message = folder.cool(&["run", "a.cool"]).failure();
    for part in ["a.cool", "line 2", "Windows-1252", "Shift-JIS", "--encoding"] {
        assert!(message.contains(part), "{message}");
    }
    for (label, expected) in [("sjis", "y値é"), ("cp1252", "y’lé")] {
        let run = folder.cool(&["run", "a.cool", "b.cool", "--encoding", label]);
        assert_eq!(run.success(), expected);
    }
    assert_eq!(folder.cool(&["run", "a.cool", "--encoding", "morse"]).status, Some(2));
}

#[test]
fn pasted_characters_are_named() {
    for (command, extension, sample) in &SAMPLES[..3] {
        for (name, what) in [("“a”", "curly"), ("（a）", "full-width"), ("a\u{200b}b", "U+200B")]
        {
            let file = format!("a.{extension}");
            let run = Folder::with(&[(&file, &sample.replace('@', name))]).cool(&[command, &file]);
            assert!(run.errors.contains(what), "{file}: {}", run.errors);
        }
    }
}

#[test]
fn piped_input_is_decoded() {
    let marked = utf16("\u{feff}\"é\"\r\n\"café\"\r\n");
    let inputs: [&[u8]; 3] =
        [b"\xef\xbb\xbf\"\xc3\xa9\"\r\"caf\xc3\xa9\"\r", b"\"\xe9\"\r\n\"caf\xe9\"", &marked];
    for input in inputs {
        let folder = Folder::with(&[]);
        let mut child = folder.command(&[]).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        assert_eq!(child.wait_with_output().unwrap().stdout, "\"é\"\n\"café\"\n".as_bytes());
    }
}

#[test]
fn saved_choices_may_be_saved_again_as_utf16() {
    let folder = Folder::with(&[("a.cnf", "c 1 é\np cnf 1 0\n")]);
    folder.cool(&["configure", "a.cnf", "--set", "é", "--save", "c.json"]).success();
    let load = || folder.cool(&["configure", "a.cnf", "--load", "c.json"]).success();
    let (clean, path) = (load(), folder.0.path().join("c.json"));
    fs::write(&path, utf16(&format!("\u{feff}{}", fs::read_to_string(&path).unwrap()))).unwrap();
    assert_eq!(load(), clean);
}

#[test]
fn reading_stops_at_the_memory_limit() {
    let folder = folder("big.cool", &vec![b' '; 9 << 20]);
    for file in ["big.cool"].into_iter().chain(cfg!(unix).then_some("/dev/zero")) {
        let message = folder.cool(&["run", file, "--max-memory", "8M"]).failure();
        assert!(message.contains(file) && message.contains("limit of 8 MiB"), "{message}");
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::with(&[("a.cnf", "p cnf 30000 0\n")]);
    for arguments in [&["run", "-e", "(dotimes (i 100000) (print i))"][..], &["export", "a.cnf"]] {
        let mut child = folder.command(arguments).spawn().unwrap();
        drop(child.stdout.take());
        let ended = child.wait_with_output().unwrap();
        assert!(ended.status.success() && ended.stderr.is_empty(), "{ended:?}");
    }
}

#[cfg(unix)]
#[test]
fn a_failed_save_leaves_the_old_file() {
    let folder = Folder::with(&[("a.cnf", "p cnf 1 0\n"), ("c.json", "old")]);
    // With no room for files, a write fails as it does on a full disk.
    let script = "trap '' XFSZ; ulimit -f 0; exec \"$0\" configure a.cnf --save c.json";
    let ended = std::process::Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_cool")])
        .current_dir(&folder.0)
        .output()
        .unwrap();
    assert_eq!(ended.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&ended.stderr).contains("cannot write c.json"));
    assert_eq!(fs::read_to_string(folder.0.path().join("c.json")).unwrap(), "old");
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 2);
}
