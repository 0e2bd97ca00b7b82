//! Ending the server on Ctrl-C, whatever it is doing, without losing the choices.

use signal_hook::consts::{SIGINT, SIGTERM};
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

const LOOK_EVERY: Duration = Duration::from_millis(50);

/// When the process is told to stop, keeps any saved choices that `saved` gives, and exits.
pub(super) fn on_signal<T: AsRef<[u8]>>(
    saved: impl FnOnce() -> Option<T> + Send + 'static,
) -> io::Result<()> {
    let is_stopping = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, is_stopping.clone())?;
    }
    let watch = move || {
        while !is_stopping.load(Ordering::Relaxed) {
            std::thread::sleep(LOOK_EVERY);
        }
        if let Some(saved) = saved() {
            let _ = writeln!(io::stderr(), "{}", keep(saved.as_ref()));
        }
        std::process::exit(0)
    };
    std::thread::Builder::new().spawn(watch).map(drop)
}

/// Puts the choices in a new file, or else in the message that this gives.
fn keep(saved: &[u8]) -> String {
    match write_new_file(saved) {
        Ok(path) => {
            format!("\nThe choices are saved. To go on from them, add: --load {}", path.display())
        }
        Err(error) => {
            format!(
                "\nThe choices could not be saved ({error}):\n{}",
                String::from_utf8_lossy(saved)
            )
        }
    }
}

fn write_new_file(text: &[u8]) -> io::Result<PathBuf> {
    let mut file = tempfile::Builder::new().prefix("cool-choices-").suffix(".json").tempfile()?;
    file.write_all(text)?;
    Ok(file.keep()?.1)
}
