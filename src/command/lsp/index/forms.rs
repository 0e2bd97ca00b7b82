//! The forms of a text that may be half typed, as a flat tree.
//!
//! If a parenthesis or a quote is never closed, the text is read again in pieces, each from one `(`
//! that starts a line to the next. So a broken form swallows none of those after it.

use crate::spelling::unescaped;
use cool_lang::{Lexeme, lexemes, looks_numeric, without_bars};
use std::borrow::Cow;
use std::ops::Range;

struct Node {
    /// The token that it starts with.
    lexeme: Lexeme,
    place: Range<usize>,
    /// The position after its last descendant. The nodes are in preorder.
    next: usize,
}

pub(super) struct Forms<'t> {
    text: &'t str,
    nodes: Vec<Node>,
}

impl<'t> Forms<'t> {
    pub(super) fn read(text: &'t str) -> Self {
        let mut forms = Self { text, nodes: Vec::new() };
        if !forms.read_piece(0..text.len()) {
            forms.nodes.clear();
            let mut start = 0;
            for end in text.match_indices("\n(").map(|(at, _)| at).chain([text.len()]) {
                forms.read_piece(start..end);
                start = end;
            }
        }
        forms
    }

    /// Adds the forms of a part of the text, and says whether all were closed.
    fn read_piece(&mut self, piece: Range<usize>) -> bool {
        let (mut open, mut is_whole) = (Vec::new(), true);
        for (lexeme, bytes) in lexemes(&self.text[piece.clone()]) {
            let place = piece.start + bytes.start..piece.start + bytes.end;
            let end = place.end;
            if lexeme == Lexeme::Close {
                self.close_prefixes(&mut open, place.start);
                open.pop().into_iter().for_each(|list| self.close(list, end));
            } else {
                self.nodes.push(Node { lexeme, place, next: self.nodes.len() + 1 });
                if is_prefix(lexeme) || matches!(lexeme, Lexeme::Open | Lexeme::OpenVector) {
                    open.push(self.nodes.len() - 1);
                    continue;
                }
                is_whole &= !matches!(lexeme, Lexeme::UnclosedString | Lexeme::UnclosedAtom);
            }
            self.close_prefixes(&mut open, end);
        }
        open.iter().for_each(|&node| self.close(node, piece.end));
        is_whole && open.is_empty()
    }

    fn close_prefixes(&mut self, open: &mut Vec<usize>, end: usize) {
        while let Some(prefix) = open.pop_if(|node| is_prefix(self.nodes[*node].lexeme)) {
            self.close(prefix, end);
        }
    }

    fn close(&mut self, node: usize, end: usize) {
        (self.nodes[node].place.end, self.nodes[node].next) = (end, self.nodes.len());
    }

    pub(super) fn top_level(&self) -> Vec<Form<'_>> {
        self.siblings(0..self.nodes.len())
    }

    fn siblings(&self, mut nodes: Range<usize>) -> Vec<Form<'_>> {
        let mut siblings = Vec::new();
        while !nodes.is_empty() {
            siblings.push(Form { forms: self, node: nodes.start });
            nodes.start = self.nodes[nodes.start].next;
        }
        siblings
    }
}

fn is_prefix(lexeme: Lexeme) -> bool {
    use Lexeme::{Backquote, Function, Quote, Tilde, Unquote};
    matches!(lexeme, Quote | Function | Backquote | Unquote | Tilde)
}

#[derive(Clone, Copy)]
pub(super) struct Form<'t> {
    forms: &'t Forms<'t>,
    node: usize,
}

impl<'t> Form<'t> {
    fn node(self) -> &'t Node {
        &self.forms.nodes[self.node]
    }

    pub(super) fn lexeme(self) -> Lexeme {
        self.node().lexeme
    }

    pub(super) fn place(self) -> Range<usize> {
        self.node().place.clone()
    }

    pub(super) fn text(self) -> &'t str {
        &self.forms.text[self.place()]
    }

    pub(super) fn is_list(self) -> bool {
        self.lexeme() == Lexeme::Open
    }

    pub(super) fn is_atom(self) -> bool {
        matches!(self.lexeme(), Lexeme::Atom | Lexeme::UnclosedAtom)
    }

    pub(super) fn is_keyword(self) -> bool {
        self.text().starts_with(':')
    }

    pub(super) fn symbol(self) -> Option<Cow<'t, str>> {
        let text = self.text();
        let is_symbol = self.is_atom() && text != "." && !text.starts_with('#');
        (is_symbol && !looks_numeric(text)).then(|| without_bars(text))
    }

    /// The place of a string's text, inside its quotes.
    pub(super) fn inside_string(self) -> Option<Range<usize>> {
        let Range { start, end } = self.place();
        let end = match self.lexeme() {
            Lexeme::String => end - 1,
            Lexeme::UnclosedString => end,
            _ => return None,
        };
        Some(start + self.text().find('"')? + 1..end)
    }

    pub(super) fn string(self) -> Option<String> {
        self.inside_string().map(|inside| unescaped(&self.forms.text[inside]))
    }

    /// The members of a list or a vector, or the form after a prefix.
    pub(super) fn children(self) -> Vec<Self> {
        self.forms.siblings(self.node + 1..self.node().next)
    }

    /// The members of a list. Anything else stands for a list of itself, as in `x` for `(x nil)`.
    pub(super) fn parts(self) -> Vec<Self> {
        if self.is_list() { self.children() } else { vec![self] }
    }

    /// The form after this prefix.
    pub(super) fn after(self, prefix: Lexeme) -> Option<Self> {
        self.with_descendants().nth(1).filter(|_| self.lexeme() == prefix)
    }

    pub(super) fn with_descendants(self) -> impl Iterator<Item = Self> {
        (self.node..self.node().next).map(move |node| Self { node, ..self })
    }
}
