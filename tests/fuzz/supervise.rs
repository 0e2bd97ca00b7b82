//! Runs cases in a child process, so that an abort or a hang costs one case and not the run.
//! A case follows from the seed and its number, so the child reports only numbers.
//! Editing the corpus during a run therefore makes the saved inputs wrong.

use fastrand::Rng;
use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

/// Far above the time limit of a case, because the computer may be busy.
const PATIENCE: Duration = Duration::from_secs(20);

fn setting(name: &str) -> Option<u64> {
    env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} is no number")))
}

/// Fuzzes one target. `test` must be the name of the calling test, which the child runs again.
pub(crate) fn fuzz(
    test: &str,
    cases: u64,
    generate: impl Fn(&mut Rng) -> String,
    run: impl Fn(&str),
) {
    let seed = setting("FUZZ_SEED").unwrap_or(0);
    let input = |case: u64| generate(&mut Rng::with_seed(seed << 32 ^ case));
    let time = setting("FUZZ_SECONDS").map(Duration::from_secs);
    let cases = if time.is_some() { u64::MAX } else { cases };
    if let Some(first) = setting("FUZZ_CHILD_FROM") {
        panic::set_hook(Box::new(|panic| println!("{}", panic.to_string().replace('\n', " "))));
        for case in first..=cases {
            println!("\ncase {case}");
            _ = panic::catch_unwind(AssertUnwindSafe(|| run(&input(case))));
        }
        return;
    }

    let (start, mut next, mut findings) = (Instant::now(), 0, BTreeMap::new());
    let is_over = |case| case >= cases || time.is_some_and(|time| start.elapsed() > time);
    while !is_over(next) {
        next = watch_child(test, next, is_over, |case, what| {
            let place = what.split(": ").next().unwrap_or_default().to_owned();
            findings.entry(place).or_insert_with(|| {
                let name = format!("fuzz-{test}-{seed}-{case}.txt");
                let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
                fs::write(&path, input(case)).unwrap();
                println!("{}: {what}", path.display());
            });
        });
    }
    println!("{test}: {next} cases in {:.0?}", start.elapsed());
    assert!(findings.is_empty(), "{:#?}", findings.keys());
}

/// Follows one child until the run is over or the child is lost. Gives the next case to run.
fn watch_child(
    test: &str,
    first: u64,
    is_over: impl Fn(u64) -> bool,
    mut found: impl FnMut(u64, String),
) -> u64 {
    let mut child = Command::new(env::current_exe().unwrap())
        .args(["--exact", test, "--nocapture"])
        .env("FUZZ_CHILD_FROM", first.to_string())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (sender, lines) = mpsc::channel();
    let output = BufReader::new(child.stdout.take().unwrap());
    thread::spawn(move || output.lines().map_while(Result::ok).try_for_each(|l| sender.send(l)));
    let mut case = first;
    let next = loop {
        match lines.recv_timeout(PATIENCE) {
            Ok(line) if line.starts_with("panicked") => found(case, line),
            Ok(line) => {
                let Some(number) = line.strip_prefix("case ") else { continue };
                case = number.parse().unwrap();
                if is_over(case) {
                    break case;
                }
            }
            Err(RecvTimeoutError::Timeout) => {
                found(case, format!("case {case} hangs"));
                break case + 1;
            }
            Err(RecvTimeoutError::Disconnected) => {
                found(case, format!("case {case} ends the process: {}", child.wait().unwrap()));
                break case + 1;
            }
        }
    };
    child.kill().and_then(|()| child.wait()).unwrap();
    next
}
