//! The directives that enclose others: `~{`, `~[` and `~(`.

use super::arguments::{Arguments, Parameters};
use super::parse::{Directive, Piece, parse};
use super::{Flow, Formatter};
use crate::data::strings::{capitalizer, downcase, map_characters, upcase};
use cool_lang::{Error, Result};

/// A counted `~{` may repeat without using arguments, but not so often that it hangs.
const MOST_IDLE_PASSES: usize = 1 << 22;

impl Formatter<'_> {
    pub(super) fn iterate(
        &mut self,
        directive: &Directive,
        parameters: &Parameters,
        args: &mut Arguments,
    ) -> Result<()> {
        let (control, parsed, list);
        let mut claim = self.world.budget().claim();
        let mut body = &directive.clauses[0];
        if body.is_empty() {
            control = self.world.string(args.next()?)?;
            parsed = parse(&control, self.depth, &mut claim)?;
            body = &parsed;
        }
        let mut items = Arguments::new(args.rest());
        if !directive.at {
            list = args.next_list(self.world)?;
            items = Arguments::new(&list);
        }
        self.passes(directive, body, parameters.size(0)?, &mut items)?;
        if directive.at {
            args.position += items.position;
        }
        Ok(())
    }

    fn passes(
        &mut self,
        directive: &Directive,
        body: &[Piece],
        most: Option<usize>,
        items: &mut Arguments,
    ) -> Result<()> {
        for pass in 0..most.unwrap_or(usize::MAX) {
            let (start, is_spent) = (items.position, items.rest().is_empty());
            if is_spent && !(pass == 0 && directive.closes_with_colon) {
                break;
            }
            let goes_on = if directive.colon {
                let row = if is_spent { Vec::new() } else { items.next_list(self.world)? };
                let mut row = Arguments::new(&row);
                row.is_last_row = Some(items.rest().is_empty());
                self.run(body, &mut row)? != Flow::EscapedRows
            } else {
                self.run(body, items)? == Flow::Finished
            };
            if is_spent || !goes_on {
                break;
            }
            self.world.spend(1);
            self.world.check_interrupt()?;
            if items.position <= start {
                self.idle_passes += 1;
                if most.is_none() || self.idle_passes > MOST_IDLE_PASSES {
                    return Err(Error::new("this `~{` uses no arguments, so it would never end"));
                }
            }
        }
        Ok(())
    }

    pub(super) fn select(
        &mut self,
        directive: &Directive,
        parameters: &Parameters,
        args: &mut Arguments,
    ) -> Result<Flow> {
        let clauses = &directive.clauses;
        let chosen = if directive.colon {
            clauses.get(usize::from(!args.next()?.is_nil()))
        } else if directive.at {
            let is_true = !args.next()?.is_nil();
            args.position -= usize::from(is_true);
            clauses.first().filter(|_| is_true)
        } else {
            let index = match parameters.integer(0)? {
                Some(index) => index,
                None => match args.next()? {
                    index if self.world.heap.as_big_integer(index).is_some() => i64::MAX,
                    index => self.world.integer(index)?,
                },
            };
            let numbered = usize::try_from(index).ok().and_then(|index| clauses.get(index));
            let has_default = directive.separators.last().is_some_and(|last| last.colon);
            numbered.or(clauses.last().filter(|_| has_default))
        };
        chosen.map_or(Ok(Flow::Finished), |clause| self.run(clause, args))
    }

    /// Runs a clause, and takes its text back out to be changed.
    pub(super) fn capture(
        &mut self,
        clause: &[Piece],
        args: &mut Arguments,
    ) -> Result<(String, Flow)> {
        let (start, measured) = (self.out.len(), self.measured);
        let flow = self.run(clause, args)?;
        self.measured = measured;
        Ok((self.out.split_off(start), flow))
    }

    pub(super) fn convert_case(
        &mut self,
        directive: &Directive,
        args: &mut Arguments,
    ) -> Result<Flow> {
        let (text, flow) = self.capture(&directive.clauses[0], args)?;
        self.out += &match (directive.colon, directive.at) {
            (false, false) => map_characters(self.world, &text, downcase),
            (true, true) => map_characters(self.world, &text, upcase),
            (true, false) => map_characters(self.world, &text, capitalizer(usize::MAX)),
            (false, true) => map_characters(self.world, &text, capitalizer(1)),
        }?;
        Ok(flow)
    }
}
