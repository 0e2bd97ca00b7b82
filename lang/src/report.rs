//! An error or a warning as text: the message, the source line, and the call trace.

use crate::{Call, Condition, Sources, Span, visible, visible_lines};
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use std::fmt::Write;

/// Showing a line takes time in proportion to its length, so a longer one is only cited.
const LONGEST_LINE_SHOWN: usize = 1 << 16;

impl Sources {
    /// `file:line:column`.
    pub fn position(&self, span: Span) -> String {
        let place = self.locate(span);
        format!("{}:{}:{}", visible(place.file), place.line, place.column)
    }

    /// The whole report of an error, ending with a line break.
    pub fn report(&self, error: &Condition, colour: bool) -> String {
        self.render(Level::ERROR, error, colour)
    }

    /// The whole report of a warning, ending with a line break.
    pub fn report_warning(&self, warning: &Condition) -> String {
        self.render(Level::WARNING, warning, false)
    }

    fn render(&self, level: Level, error: &Condition, colour: bool) -> String {
        let message = visible_lines(&error.message);
        let (headline, details) = message.split_once('\n').unwrap_or((&message, ""));
        let mut group = Group::with_title(level.primary_title(headline));
        let place = error.span.map(|span| self.locate(span));
        if let Some(place) = place.as_ref().filter(|place| place.text.len() > LONGEST_LINE_SHOWN) {
            let origin = Origin::path(visible(place.file));
            group = group.element(origin.line(place.line).char_column(place.column));
        } else if let Some(place) = place {
            let shifted = |offset: usize| visible_lines(&place.text[..offset]).len();
            let marked = shifted(place.range.start)..shifted(place.range.end);
            group = group.element(
                Snippet::source(visible_lines(place.text))
                    .line_start(place.line)
                    .path(visible(place.file))
                    .fold(false)
                    .annotation(AnnotationKind::Primary.span(marked)),
            );
        }
        let advice = error.advice();
        let help = advice.iter().map(|help| Level::HELP.message(visible_lines(help)));
        group = group.elements(help);
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        let mut text = renderer.render(&[group]) + "\n";
        details.lines().for_each(|line| _ = writeln!(text, "{line}"));
        // A lone top-level form is already shown above.
        if error.trace.iter().any(|call| call.function.is_some() || Some(call.span) != error.span) {
            text += &self.trace_text(&error.trace);
        }
        text
    }

    pub(crate) fn trace_text(&self, trace: &[Call]) -> String {
        let mut text = String::from("call trace, innermost first:\n");
        for call in trace {
            let function = visible(call.function.as_deref().unwrap_or("top level"));
            let repeats =
                if call.times > 1 { format!(" ({} times)", call.times) } else { String::new() };
            let _ = writeln!(text, "  {function} at {}{repeats}", self.position(call.span));
        }
        text
    }

    /// A span's text on one line, cut short if it is long.
    pub fn quote(&self, span: Span) -> String {
        const LONGEST: usize = 100;
        let (text, range) = self.share(span);
        let words = text.get(range).unwrap_or_default().split_whitespace();
        let mut characters =
            words.flat_map(|word| std::iter::once(' ').chain(word.chars())).skip(1);
        let quote: String = characters.by_ref().take(LONGEST).collect();
        let quote = visible(&quote).into_owned();
        if characters.next().is_some() { quote + "..." } else { quote }
    }
}
