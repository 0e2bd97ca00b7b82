//! `loop`, whose clauses bind variables for the rest of it.

use super::{Form, Kind, Shape, Walk, skip};

/// The words, and the names of types, that another word follows and not a form.
const LONE_WORDS: &[&str] = &[
    "and",
    "being",
    "do",
    "doing",
    "each",
    "else",
    "end",
    "finally",
    "fixnum",
    "float",
    "hash-key",
    "hash-keys",
    "hash-value",
    "hash-values",
    "initially",
    "integer",
    "nil",
    "t",
    "the",
];

/// A keyword of `loop` may be written as `:for` or `#:for`.
fn word(form: Form<'_>) -> &str {
    if form.is_atom() { form.text().trim_start_matches(['#', ':']) } else { "" }
}

impl Walk {
    pub(super) fn extended_loop(&mut self, operands: &[Form]) -> Shape {
        for pair in operands.windows(2).filter(|pair| word(pair[0]) == "into") {
            if self.local(pair[1].text(), Kind::Local).is_none() {
                self.bind(pair[1], pair[1], Shape::Unknown);
            }
        }
        // A variable is bound after the first form of its clause, which does not see it.
        let mut unbound = None;
        let mut is_binding = false;
        let mut forms = operands.iter().copied();
        while let Some(form) = forms.next() {
            let word = word(form);
            if matches!(word, "for" | "as" | "with") || (word == "and" && is_binding) {
                self.bind_waiting(&mut unbound, Shape::Unknown);
                (unbound, is_binding) = (forms.next(), true);
                continue;
            }
            is_binding &= !matches!(word, "when" | "if" | "unless");
            match word {
                "" => {
                    self.bind_waiting(&mut unbound, Shape::Unknown);
                    self.expression(form);
                }
                "named" | "of-type" => _ = forms.next(),
                "using" => {
                    let parts = forms.next().map(Form::children).unwrap_or_default();
                    skip(&parts, 1).iter().for_each(|&name| self.bind(name, name, Shape::Unknown));
                }
                _ if LONE_WORDS.contains(&word) => {}
                "in" | "on" | "across" | "=" | "of" | "from" | "upfrom" | "downfrom" | "to"
                | "upto" | "downto" | "below" | "above" => {
                    let shape = self.operand(forms.next().as_slice(), 0);
                    self.bind_waiting(&mut unbound, shape);
                }
                _ => {
                    self.bind_waiting(&mut unbound, Shape::Unknown);
                    self.operand(forms.next().as_slice(), 0);
                }
            }
        }
        self.bind_waiting(&mut unbound, Shape::Unknown);
        Shape::Unknown
    }

    fn bind_waiting(&mut self, pattern: &mut Option<Form>, shape: Shape) {
        if let Some(pattern) = pattern.take() {
            self.bind_pattern(pattern, shape);
        }
    }
}
