//! The two directives that start with `~<`: justification, and the logical block that `~:>` ends.

use super::arguments::{Arguments, Parameters};
use super::parse::Directive;
use super::{Flow, Formatter};
use cool_lang::{Result, Style};

/// The width of a line, where `~:;` gives none.
const LINE_WIDTH: usize = 72;

/// What goes before a field that would not fit on the present line.
struct LineBreak {
    text: String,
    /// The last column that the field may reach.
    limit: usize,
}

impl Formatter<'_> {
    /// `~mincol,colinc,minpad,padchar<`: spreads the clauses across a field.
    pub(super) fn justify(
        &mut self,
        directive: &Directive,
        parameters: &Parameters,
        args: &mut Arguments,
    ) -> Result<()> {
        let column = self.column();
        let (mut segments, line_break) = self.segments(directive, args)?;
        let width: usize = segments.iter().map(|segment| segment.chars().count()).sum();
        // Padding goes between segments, so an empty one stands for a padded end.
        if segments.is_empty() {
            segments.push(String::new());
        }
        let is_lone = segments.len() == 1 && !directive.colon && !directive.at;
        if directive.colon || is_lone {
            segments.insert(0, String::new());
        }
        if directive.at {
            segments.push(String::new());
        }
        let gaps = segments.len() - 1;
        let least = if is_lone { 0 } else { gaps.saturating_mul(parameters.size(2)?.unwrap_or(0)) };
        self.world.check_size(least.saturating_mul(16))?;
        let (narrowest, step) =
            (parameters.size(0)?.unwrap_or(0), parameters.size(1)?.unwrap_or(1));
        let field =
            narrowest + (width + least).saturating_sub(narrowest).next_multiple_of(step.max(1));
        if let Some(line_break) = line_break.filter(|line_break| column + field > line_break.limit)
        {
            self.out += &line_break.text;
        }
        let (mut padding, pad) = (field - width, parameters.character(3)?.unwrap_or(' '));
        for (index, segment) in segments.iter().enumerate() {
            let share = padding.checked_div(gaps - index).unwrap_or(0);
            self.out.push_str(segment);
            self.repeat(pad, share);
            padding -= share;
        }
        Ok(())
    }

    /// The text of each clause before any `~^` that escapes. A first clause that ends with
    /// `~spare,width:;` is the line break.
    fn segments(
        &mut self,
        directive: &Directive,
        args: &mut Arguments,
    ) -> Result<(Vec<String>, Option<LineBreak>)> {
        let (mut segments, mut line_break, mut bytes) = (Vec::new(), None, 0);
        let measured = self.measured;
        for (index, clause) in directive.clauses.iter().enumerate() {
            self.measured = (self.out.len(), 0);
            let (text, Flow::Finished) = self.capture(clause, args)? else { break };
            bytes += text.len();
            self.world.check_size(4 * bytes)?;
            match directive.separators.get(index).filter(|separator| separator.colon) {
                Some(separator) => {
                    let parameters = Parameters::of(self.world, separator, args)?;
                    let width = parameters.size(1)?.unwrap_or(LINE_WIDTH);
                    let limit = width.saturating_sub(parameters.size(0)?.unwrap_or(0));
                    line_break = Some(LineBreak { text, limit });
                }
                None => segments.push(text),
            }
        }
        self.measured = measured;
        Ok((segments, line_break))
    }

    /// `~<prefix~;body~;suffix~:>`, whose body takes its arguments from a list.
    pub(super) fn logical_block(
        &mut self,
        directive: &Directive,
        args: &mut Arguments,
    ) -> Result<()> {
        self.skip_layout(directive)?;
        let items = if directive.at {
            let rest = args.rest().to_vec();
            args.position += rest.len();
            rest
        } else {
            let list = args.next()?;
            if !list.is_cons() && !list.is_nil() {
                return self.world.print_with(
                    &mut self.out,
                    list,
                    &self.options.in_style(Style::Readable),
                );
            }
            self.world.list(list)?
        };
        let (clauses, items) = (&directive.clauses, &mut Arguments::new(&items));
        let (prefix, body) =
            if clauses.len() > 1 { (clauses.first(), &clauses[1]) } else { (None, &clauses[0]) };
        for (clause, default) in [(prefix, '('), (Some(body), ' '), (clauses.get(2), ')')] {
            match clause {
                Some(clause) => _ = self.run(clause, items)?,
                None => self.out.extend(directive.colon.then_some(default)),
            }
        }
        Ok(())
    }
}
