//! The directives of `format`.

mod arguments;
mod brackets;
mod decimal;
mod floats;
mod justify;
mod numerals;
mod parse;
mod words;

use super::sequence::{to_character, walk};
use arguments::{Arguments, Parameters};
use cool_lang::{Error, PrintOptions, Result, Style, World, column_after};
use cool_objects::Value;
use numerals::Numeral;
use parse::{Directive, Parameter, Piece, parse};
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
    let (options, measured) = (world.write_options(), (0, column));
    let mut formatter = Formatter { world, options, out, measured, depth: 0, idle_passes: 0 };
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
    options: PrintOptions,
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
            'A' | 'S' | 'W' => self.field(directive, parameters, args.next()?)?,
            'C' => self.character(directive, args.next()?)?,
            'D' | 'B' | 'O' | 'X' | 'R' | 'F' | 'E' | 'G' | '$' => {
                let (world, options, value) = (&*self.world, &self.options, args.next()?);
                self.out += &Numeral { world, options, directive, parameters, value }.text()?;
            }
            'P' => self.plural(directive, args)?,
            '%' => self.repeat('\n', times()?),
            '|' => self.repeat('\x0c', times()?),
            '~' => self.repeat('~', times()?),
            '&' => {
                let is_fresh = self.column() == 0;
                self.repeat('\n', times()?.saturating_sub(is_fresh.into()));
            }
            'T' if directive.colon => self.skip_layout(directive)?,
            '_' | 'I' => self.skip_layout(directive)?,
            'T' => self.tabulate(directive, times()?, parameters.size(1)?.unwrap_or(1)),
            '*' if directive.at => args.go_to(parameters.size(0)?.or(Some(0)))?,
            '*' if directive.colon => args.go_to(args.position.checked_sub(times()?))?,
            '*' => args.go_to(Some(args.position + times()?))?,
            '?' => self.indirect(directive, args)?,
            '{' => self.iterate(directive, parameters, args)?,
            '<' if directive.closes_with_colon => self.logical_block(directive, args)?,
            '<' => self.justify(directive, parameters, args)?,
            '[' => return self.select(directive, parameters, args),
            '(' => return self.convert_case(directive, args),
            '^' => return escape(directive, parameters, args),
            '/' => {
                let help = "call the function, and print its text with `~A`".to_owned();
                return Err(Error::new("`~/` cannot call a function here").help(help));
            }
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
    ) -> Result<()> {
        let mut options = match directive.letter {
            'A' => self.options.in_style(Style::Plain),
            'S' => self.options.in_style(Style::Readable),
            _ => self.options,
        };
        if directive.letter == 'W' {
            options.pretty |= directive.colon;
            if directive.at {
                (options.length, options.level) = (None, None);
            }
        }
        if options.pretty {
            options.column = self.column();
        }
        let start = self.out.len();
        self.world.print_with(&mut self.out, value, &options)?;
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

    /// `~:C` names a character that does not show, and `~@C` writes it in the `#\` syntax.
    fn character(&mut self, directive: &Directive, value: Value) -> Result<()> {
        let c = to_character(self.world, value)?;
        if directive.at && !directive.colon {
            self.out += "#\\";
        }
        match character_name(c).filter(|_| directive.colon || directive.at) {
            Some(name) => self.out += name,
            None => self.out.push(c),
        }
        Ok(())
    }

    /// The pretty printer's directives do nothing while it is off, and it has no way to follow them.
    fn skip_layout(&self, directive: &Directive) -> Result<()> {
        if !self.options.pretty {
            return Ok(());
        }
        let letter = directive.letter;
        Err(Error::new(format!("this `~{letter}` needs `*print-pretty*` to be nil")))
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

fn character_name(c: char) -> Option<&'static str> {
    Some(match c {
        ' ' => "Space",
        '\n' => "Newline",
        '\t' => "Tab",
        '\r' => "Return",
        '\0' => "Nul",
        '\x08' => "Backspace",
        '\x0c' => "Page",
        '\x1b' => "Esc",
        '\x7f' => "Rubout",
        _ => return None,
    })
}

fn escape(directive: &Directive, parameters: &Parameters, args: &Arguments) -> Result<Flow> {
    if directive.colon && args.is_last_row.is_none() {
        return Err(Error::new("`~:^` can only be used inside `~:{`"));
    }
    let escapes = match parameters.given()[..] {
        [] if directive.colon => args.is_last_row == Some(true),
        [] => args.rest().is_empty(),
        [a] => a == Parameter::Integer(0),
        [a, b] => a == b,
        ref three => three.is_sorted(),
    };
    Ok(match (escapes, directive.colon) {
        (false, _) => Flow::Finished,
        (true, false) => Flow::Escaped,
        (true, true) => Flow::EscapedRows,
    })
}
