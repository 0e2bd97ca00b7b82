//! Showing a person as much of a value as fits on a screen.

use crate::{Result, Style, World};
use cool_objects::Value;

const MOST_BYTES: usize = 1500;
const MOST_LINES: usize = 20;

impl World {
    /// Prints the values of the form whose text is `source`, in a time that does not depend on their
    /// size. After one that is cut short, a line says how to print it all. `first` is a form that
    /// gives the first value again.
    pub fn show_values(&mut self, values: &[Value], first: &str, source: &str) -> Result<()> {
        for (position, &value) in values.iter().enumerate() {
            let (text, is_cut) = self.screenful(value);
            self.io.write_line(&text)?;
            if is_cut {
                let form = match position {
                    0 => first.to_owned(),
                    _ => format!("(nth-value {position} {source})"),
                };
                self.io.write_line(&format!("; cut short: (pprint {form}) prints it all"))?;
            }
        }
        Ok(())
    }

    /// The start of a value's readable text, and whether there is more.
    pub fn screenful(&mut self, value: Value) -> (String, bool) {
        let options = self.print_options(Style::Readable);
        let (text, is_cut) = self.abridged(value, &options, MOST_BYTES);
        match text.match_indices('\n').nth(MOST_LINES - 1) {
            Some((end, _)) => (format!("{}...", &text[..end]), true),
            None => (text, is_cut),
        }
    }
}
