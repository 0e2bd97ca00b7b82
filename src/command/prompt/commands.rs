//! The words that the prompt itself understands. A program's own variable or function of the same
//! name comes first.

use cool_lang::{Form, Reading, Result, Span, World};
use cool_objects::{Symbol, Value};

const LEAVING: [&str; 2] = ["quit", "exit"];
/// The operators that can be typed without parentheses.
const ASKING: [&str; 4] = ["help", "describe", "browse", "apropos"];

/// What the prompt does after an entry.
#[derive(Clone, Copy)]
pub(super) enum Next {
    Read,
    /// It ends the command, with this status.
    Leave(u8),
}

/// Whether a form is one of the words, and no variable.
fn is_bare_word(world: &World, form: &Form, words: &[&str]) -> bool {
    form.value.as_symbol().is_some_and(|name| {
        words.contains(&world.heap.name(name)) && world.heap.global(name) == Value::UNBOUND
    })
}

/// Makes `(help car)` of `help car`, by taking the rest of the entry. Other forms stay as they are.
pub(super) fn with_parentheses(
    world: &mut World,
    form: Form,
    rest: &mut Reading,
    entry: Span,
) -> Result<Form> {
    if !is_bare_word(world, &form, &ASKING) && !is_bare_word(world, &form, &LEAVING) {
        return Ok(form);
    }
    let (mut parts, takes_text) = (vec![form.value], is_bare_word(world, &form, &["apropos"]));
    while let Some(operand) = rest.next_form(&mut world.heap)? {
        parts.push(match operand.value.as_symbol() {
            Some(_) if takes_text => world.heap.list(&[Symbol::QUOTE.into(), operand.value]),
            _ => operand.value,
        });
    }
    Ok(Form::at(world.heap.list(&parts), entry))
}

/// The status to leave with, if the form is `(quit [status])` or `(exit [status])`.
pub(super) fn exit_status(world: &World, form: &Form) -> Result<Option<u8>> {
    let Some((head, operands)) = world.heap.as_cons(form.value) else { return Ok(None) };
    let name = head.as_symbol().map_or("", |name| world.heap.name(name));
    if !LEAVING.contains(&name) || world.operator_names().any(|own| own == name) {
        return Ok(None);
    }
    let status = match world.heap.as_list(operands).as_deref() {
        Some([]) => Some(0),
        Some([status]) => status.as_fixnum().and_then(|status| u8::try_from(status).ok()),
        _ => None,
    };
    let usage = || format!("({name}), or ({name} status) with a number from 0 to 255");
    status.map(Some).ok_or_else(|| world.expected(&usage(), form.value).at(form.span))
}

/// Obeys an entry of OPS5, if it is one of the prompt's words.
pub(super) fn obey_in_ops5(world: &mut World, entry: &str) -> Result<Option<Next>> {
    let text = entry.split(';').next().unwrap_or_default().trim().to_lowercase();
    let inside = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    match inside.unwrap_or(&text).trim() {
        word if LEAVING.contains(&word) => Ok(Some(Next::Leave(0))),
        "help" => world.io.write_line(&ops5_help()).map(|()| Some(Next::Read)),
        _ => Ok(None),
    }
}

fn ops5_help() -> String {
    const NAMES_IN_A_LINE: usize = 9;
    let names: Vec<_> = cool_ops5::COMMANDS.split(' ').collect();
    let lines: Vec<_> = names.chunks(NAMES_IN_A_LINE).map(|names| names.join(" ")).collect();
    format!(
        "This prompt reads OPS5. Its commands go in parentheses, as in (run 5) or (wm):\n  {}\n\
         Ctrl-C stops a run. To leave, type quit, exit or Ctrl-D.",
        lines.join("\n  ")
    )
}
