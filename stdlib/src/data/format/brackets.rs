//! The directives that enclose others: `~{`, `~[`, `~(` and `~<`.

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
            let goes_on = if directive.colon && !is_spent {
                let row = items.next_list(self.world)?;
                let mut row = Arguments::new(&row);
                row.is_last_row = items.rest().is_empty();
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
                None => self.world.integer(args.next()?)?,
            };
            let numbered = usize::try_from(index).ok().and_then(|index| clauses.get(index));
            numbered.or(clauses.last().filter(|_| directive.has_default))
        };
        chosen.map_or(Ok(Flow::Finished), |clause| self.run(clause, args))
    }

    /// Runs a clause, and takes its text back out to be changed.
    fn capture(&mut self, clause: &[Piece], args: &mut Arguments) -> Result<(String, Flow)> {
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

    /// `~mincol,colinc,minpad,padchar<`: spreads the clauses across a field.
    pub(super) fn justify(
        &mut self,
        directive: &Directive,
        parameters: &Parameters,
        args: &mut Arguments,
    ) -> Result<()> {
        let (mut segments, mut width) = (Vec::new(), 0);
        for clause in &directive.clauses {
            let (text, Flow::Finished) = self.capture(clause, args)? else { break };
            width += text.chars().count();
            self.world.check_size(4 * width)?;
            segments.push(text);
        }
        // Padding goes between segments, so an empty one stands for a padded end.
        if directive.colon || (segments.len() < 2 && !directive.at) {
            segments.insert(0, String::new());
        }
        if directive.at || segments.len() < 2 {
            segments.push(String::new());
        }
        let gaps = segments.len() - 1;
        let least = gaps.saturating_mul(parameters.size(2)?.unwrap_or(0));
        let mut padding = parameters.size(0)?.unwrap_or(0).saturating_sub(width).max(least);
        self.world.check_size(padding.saturating_mul(16))?;
        let pad = parameters.character(3)?.unwrap_or(' ');
        for (index, segment) in segments.iter().enumerate() {
            let share = padding.checked_div(gaps - index).unwrap_or(0);
            self.out.push_str(segment);
            self.repeat(pad, share);
            padding -= share;
        }
        Ok(())
    }
}
