//! A program reads the time from its host.

use cool_lang::{Host, Machine};
use cool_stdlib::{Format, library, load_text};
use std::io;
use std::path::Path;
use std::time::{Duration, SystemTime};

struct StoppedClock;

impl Host for StoppedClock {
    fn write(&mut self, _text: &str) -> io::Result<()> {
        Ok(())
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        Ok(None)
    }

    fn read_file(&mut self, _path: &Path) -> io::Result<String> {
        Err(io::ErrorKind::NotFound.into())
    }

    fn monotonic_time(&self) -> Duration {
        Duration::from_millis(7)
    }

    fn calendar_time(&self) -> SystemTime {
        SystemTime::UNIX_EPOCH + Duration::from_secs(5)
    }
}

#[test]
fn the_time_comes_from_the_host_in_a_run_and_in_a_check() {
    for make in [Machine::new, Machine::for_checking] {
        let mut machine = make(&library(), Box::new(StoppedClock)).unwrap();
        let program = "(list (get-internal-real-time) (get-universal-time))";
        let times = load_text(&mut machine, "clock", program.into(), Format::Cool).unwrap();
        assert_eq!(machine.world.plain(times), "(7000 2208988805)");
    }
}
