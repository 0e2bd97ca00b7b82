//! The directives of `format`.

mod arguments;
mod brackets;
mod numerals;
mod parse;
mod words;

use super::output::column_after;
use super::sequence::{to_character, walk};
use arguments::{Arguments, Parameters};
use cool_lang::{Error, Result, Style, World};
use cool_objects::Value;
use parse::{Directive, Piece, parse};
use std::iter::repeat_n;

/// The text that `(format nil control args...)` gives.
pub(crate) fn format_text(world: &mut World, control: &str, args: &[Value]) -> Result<String> {
    format_at(world, 0, control, args)
}

/// The text to print on a line that already has `column` characters.
pub(super) fn format_at(
    world: &mut World,
    column: usize,
    control: &str,
    args: &[Value],
) -> Result<String> {
    world.check_size(control.len().saturating_mul(32))?;
    let (out, mut claim) = (String::new(), world.budget().claim());
    let mut formatter = Formatter { world, out, measured: (0, column), depth: 0, idle_passes: 0 };
    formatter.run(&parse(control, 0, &mut claim)?, &mut Arguments::new(args))?;
    walk(formatter.world, formatter.out.len());
    Ok(formatter.out)
}

/// How a run of pieces ended.
#[derive(Clone, Copy, PartialEq)]
enum Flow {
    Finished,
    /// By `~^`.
    Escaped,
    /// By `~:^`, which ends the whole of a `~:{`.
    EscapedRows,
}

struct Formatter<'w> {
    world: &'w mut World,
    out: String,
    /// An offset in `out` and the column there, so that a long line is not counted again.
    measured: (usize, usize),
    depth: usize,
    /// How many passes of `~{` have used no argument.
    idle_passes: usize,
}

impl Formatter<'_> {
    fn run(&mut self, pieces: &[Piece], args: &mut Arguments) -> Result<Flow> {
        let mut flow = Flow::Finished;
        self.depth += 1;
        for piece in pieces {
            match piece {
                Piece::Text(text) => self.out.push_str(text),
                Piece::Directive(directive) => flow = self.perform(directive, args)?,
            }
            self.world.check_size(4 * self.out.len())?;
            self.world.check_interrupt()?;
            if flow != Flow::Finished {
                break;
            }
        }
        self.depth -= 1;
        Ok(flow)
    }

    fn perform(&mut self, directive: &Directive, args: &mut Arguments) -> Result<Flow> {
        let parameters = &Parameters::of(self.world, directive, args)?;
        let times = || parameters.size(0).map(|times| times.unwrap_or(1));
        match directive.letter {
            'A' => self.field(directive, parameters, args.next()?, Style::Plain)?,
            'S' | 'W' => self.field(directive, parameters, args.next()?, Style::Readable)?,
            'C' => self.out.push(to_character(self.world, args.next()?)?),
            'D' | 'B' | 'O' | 'X' | 'R' | 'F' | 'E' | 'G' | '$' => {
                self.out += &numerals::numeral(self.world, directive, parameters, args.next()?)?;
            }
            'P' => self.plural(directive, args)?,
            '%' => self.repeat('\n', times()?),
            '|' => self.repeat('\x0c', times()?),
            '~' => self.repeat('~', times()?),
            '&' => {
                let is_fresh = self.column() == 0;
                self.repeat('\n', times()?.saturating_sub(is_fresh.into()));
            }
            'T' => self.tabulate(directive, times()?, parameters.size(1)?.unwrap_or(1)),
            '*' if directive.at => args.go_to(parameters.size(0)?.or(Some(0)))?,
            '*' if directive.colon => args.go_to(args.position.checked_sub(times()?))?,
            '*' => args.go_to(Some(args.position + times()?))?,
            '?' => self.indirect(directive, args)?,
            '{' => self.iterate(directive, parameters, args)?,
            '<' => self.justify(directive, parameters, args)?,
            '[' => return self.select(directive, parameters, args),
            '(' => return self.convert_case(directive, args),
            '^' => return escape(directive, parameters, args),
            letter => {
                let message = format!("`~{letter}` is not a format directive");
                return Err(Error::new(message).help("write `~~` for a tilde".to_owned()));
            }
        }
        Ok(Flow::Finished)
    }

    fn repeat(&mut self, c: char, times: usize) {
        self.out.extend(repeat_n(c, times));
    }

    fn column(&mut self) -> usize {
        let (offset, column) = self.measured;
        self.measured = (self.out.len(), column_after(column, &self.out[offset..]));
        self.measured.1
    }

    /// `~mincol,colinc,minpad,padcharA`
    fn field(
        &mut self,
        directive: &Directive,
        parameters: &Parameters,
        value: Value,
        style: Style,
    ) -> Result<()> {
        let start = self.out.len();
        self.world.print(&mut self.out, value, style)?;
        if directive.parameters.is_empty() {
            return Ok(());
        }
        let least = parameters.size(2)?.unwrap_or(0);
        let width = self.out[start..].chars().count() + least;
        let lacking = parameters.size(0)?.unwrap_or(0).saturating_sub(width);
        let count = least + lacking.next_multiple_of(parameters.size(1)?.unwrap_or(1).max(1));
        let padding: String = repeat_n(parameters.character(3)?.unwrap_or(' '), count).collect();
        self.out.insert_str(if directive.at { start } else { self.out.len() }, &padding);
        Ok(())
    }

    fn plural(&mut self, directive: &Directive, args: &mut Arguments) -> Result<()> {
        if directive.colon {
            args.go_to(args.position.checked_sub(1))?;
        }
        let (one, many) = if directive.at { ("y", "ies") } else { ("", "s") };
        self.out.push_str(if args.next()? == Value::small(1) { one } else { many });
        Ok(())
    }

    fn tabulate(&mut self, directive: &Directive, target: usize, step: usize) {
        let column = self.column();
        let spaces = match step {
            _ if directive.at => (column + target).next_multiple_of(step.max(1)) - column,
            _ if column < target => target - column,
            0 => 0,
            _ => step - (column - target) % step,
        };
        self.repeat(' ', spaces);
    }

    /// `~?`, which takes its control string from the arguments.
    fn indirect(&mut self, directive: &Directive, args: &mut Arguments) -> Result<()> {
        let control = self.world.string(args.next()?)?;
        let mut claim = self.world.budget().claim();
        let pieces = parse(&control, self.depth, &mut claim)?;
        if directive.at {
            return self.run(&pieces, args).map(drop);
        }
        let own = args.next_list(self.world)?;
        self.run(&pieces, &mut Arguments::new(&own)).map(drop)
    }
}

fn escape(directive: &Directive, parameters: &Parameters, args: &Arguments) -> Result<Flow> {
    let escapes = match (parameters.integer(0)?, parameters.integer(1)?, parameters.integer(2)?) {
        (Some(a), Some(b), Some(c)) => a <= b && b <= c,
        (Some(a), b, _) => a == b.unwrap_or(0),
        _ if directive.colon => args.is_last_row,
        _ => args.rest().is_empty(),
    };
    Ok(match (escapes, directive.colon) {
        (false, _) => Flow::Finished,
        (true, false) => Flow::Escaped,
        (true, true) => Flow::EscapedRows,
    })
}
