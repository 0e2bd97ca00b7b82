//! Copies constraints token by token, with each name as the one file spells it.

use std::ops::Range;

use logos::Logos;
use rustc_hash::FxHashSet;

use super::Writer;
use crate::uvl::files::File;
use crate::uvl::tokens::Kind;
use crate::uvl::{Attribute, Error};

/// One copy of a file in the tree.
pub(super) struct Part<'f> {
    pub(super) file: &'f File<'f>,
    /// What the names of its features start with.
    pub(super) prefix: String,
}

/// The names of all the features and attributes.
pub(super) struct Known<'a> {
    features: FxHashSet<&'a str>,
    keys: FxHashSet<&'a str>,
}

impl<'a> Known<'a> {
    pub(super) fn new(
        features: impl Iterator<Item = (&'a str, &'a [(String, Attribute)])>,
    ) -> Self {
        let mut known = Self { features: FxHashSet::default(), keys: FxHashSet::default() };
        for (name, attributes) in features {
            known.features.insert(name);
            known.keys.extend(attributes.iter().map(|(key, _)| key.as_str()));
        }
        known
    }
}

pub(super) fn write(part: &Part, known: &Known, writer: &mut Writer) -> Result<(), Error> {
    for constraint in &part.file.document.constraints {
        writer.constraint()?;
        let tokens = tokens(&part.file.text, &constraint.span);
        Copier { part, known, writer }.copy(&tokens)?;
    }
    Ok(())
}

type Token = (Kind, Range<usize>);

/// Each name, with any dots in it, is one `Word`.
fn tokens(text: &str, span: &Range<usize>) -> Vec<Token> {
    let mut tokens: Vec<Token> = Vec::new();
    let mut follows_dot = false;
    for (kind, own) in Kind::lexer(&text[span.clone()]).spanned() {
        let own = span.start + own.start..span.start + own.end;
        match (kind, tokens.last_mut()) {
            (Ok(Kind::Line) | Err(()), _) => {}
            (Ok(Kind::Dot), _) => follows_dot = true,
            (_, Some((_, name))) if std::mem::take(&mut follows_dot) => name.end = own.end,
            (Ok(Kind::DoubleQuoted), _) => tokens.push((Kind::Word, own)),
            (Ok(kind), _) => tokens.push((kind, own)),
        }
    }
    tokens
}

struct Copier<'c> {
    part: &'c Part<'c>,
    known: &'c Known<'c>,
    writer: &'c mut Writer,
}

impl Copier<'_> {
    fn copy(&mut self, mut tokens: &[Token]) -> Result<(), Error> {
        let text = &self.part.file.text;
        let mut last_end = tokens.first().map_or(0, |(_, span)| span.start);
        while let [(kind, span), rest @ ..] = tokens {
            self.writer.push(if span.start > last_end { " " } else { "" })?;
            (tokens, last_end) = (rest, span.end);
            let word = &text[span.clone()];
            match (kind, rest) {
                (Kind::Word, [(Kind::OpenParen, _), arguments @ ..]) => {
                    self.writer.push(word)?;
                    let count = arguments
                        .iter()
                        .take_while(|(kind, _)| matches!(kind, Kind::Word | Kind::Comma))
                        .count();
                    if matches!(word, "sum" | "avg") && self.names_attribute(&arguments[..count]) {
                        self.aggregate(&arguments[..count])?;
                        (tokens, last_end) = (&arguments[count..], usize::MAX);
                    }
                }
                (Kind::Word, _) => self.reference(span)?,
                _ => self.writer.push(word)?,
            }
        }
        Ok(())
    }

    /// Whether an argument is the bare name of an attribute. If none is, each is a reference.
    fn names_attribute(&self, arguments: &[Token]) -> bool {
        let mut names = arguments.iter().filter(|(kind, _)| *kind == Kind::Word);
        names.any(|(_, span)| self.known.keys.contains(&*self.part.file.name(span)))
    }

    /// A feature, or `Feature.attribute`.
    fn reference(&mut self, span: &Range<usize>) -> Result<(), Error> {
        let name = self.whole_name(span);
        match name.rsplit_once('.').filter(|_| !self.known.features.contains(&*name)) {
            Some((owner, key)) => {
                self.writer.name(owner)?;
                self.writer.push(".")?;
                Ok(self.writer.key(key)?)
            }
            None => Ok(self.writer.name(&name)?),
        }
    }

    /// The opening parenthesis and the arguments of a function over a subtree.
    fn aggregate(&mut self, arguments: &[Token]) -> Result<(), Error> {
        let file = self.part.file;
        let (root, key) = match arguments {
            [(_, first), _, (_, second)] => {
                let fit = |root, key| {
                    let is_feature = self.known.features.contains(&*self.whole_name(root));
                    u8::from(is_feature) + u8::from(self.known.keys.contains(&*file.name(key)))
                };
                let is_reversed = fit(second, first) > fit(first, second);
                let (root, key) = if is_reversed { (second, first) } else { (first, second) };
                (Some(self.whole_name(root)), key)
            }
            _ => (None, &arguments[0].1),
        };
        self.writer.push("(")?;
        if let Some(root) = root {
            self.writer.name(&root)?;
            self.writer.push(", ")?;
        }
        Ok(self.writer.key(&file.name(key))?)
    }

    fn whole_name(&self, span: &Range<usize>) -> String {
        [&self.part.prefix, &*self.part.file.name(span)].concat()
    }
}
