//! Where the names are in a file that may be half typed, for an editor. Nothing here fails.

use std::ops::Range;

use logos::Logos;

use super::document::{GROUP_WORDS, SECTIONS, indentation};
use super::tokens::Kind;

const TYPES: [&str; 4] = ["Boolean", "Integer", "Real", "String"];
const CONSTRAINT_KEYS: [&str; 2] = ["constraint", "constraints"];

/// The names that are joined by dots in one reference, each with any quotes that it has.
pub type Reference = Vec<Range<usize>>;

/// The parts of one file, in the order of its text. Places are bytes.
#[derive(Default)]
pub struct Sketch {
    /// The lines under `imports`.
    pub imports: Vec<SketchedImport>,
    /// The features of the tree. A parent comes before its children.
    pub features: Vec<SketchedFeature>,
    /// The lines under `constraints`.
    pub constraints: Vec<Range<usize>>,
    /// The features and attributes that constraints name.
    pub references: Vec<Reference>,
    /// Each word that stands where only a keyword can, with the keywords that may stand there.
    pub keywords: Vec<(Range<usize>, &'static [&'static str])>,
}

/// A line that imports a model.
pub struct SketchedImport {
    /// The file, from the importing file's folder.
    pub file: String,
    /// Where that is written.
    pub path: Range<usize>,
    /// What constraints call it.
    pub alias: Reference,
}

/// A line of the tree that names a feature.
pub struct SketchedFeature {
    /// Several names stand for the root of an import.
    pub name: Reference,
    /// Its own line.
    pub line: Range<usize>,
    /// The end of the last line under it.
    pub end: usize,
    /// Its parent's position among the features.
    pub parent: Option<usize>,
    /// The line of its group, such as `optional`.
    pub group: Option<Range<usize>>,
    /// The keys of its attributes.
    pub keys: Vec<Range<usize>>,
}

#[derive(Clone)]
struct Token {
    kind: Kind,
    span: Range<usize>,
}

/// A line of the tree that later lines may stand under.
struct Owner {
    margin: usize,
    /// The feature itself, or the one that has this group.
    feature: usize,
    group: Option<Range<usize>>,
}

/// Finds the names in a text.
pub fn sketch(text: &str) -> Sketch {
    let mut reader = Reader { text, sketch: Sketch::default(), owners: Vec::new() };
    let tokens = tokens(text);
    let (mut section, mut section_margin) = ("", 0);
    for line in tokens.split(|token| token.kind == Kind::Line) {
        let (Some(first), Some(last)) = (line.first(), line.last()) else { continue };
        let span = first.span.start..last.span.end;
        let before = text[..span.start].rsplit('\n').next().unwrap_or_default();
        let margin = indentation(&before[..before.len() - before.trim_start().len()]);
        if section.is_empty() || margin <= section_margin {
            reader.sketch.keywords.push((first.span.clone(), &SECTIONS));
            // A line that has lost its indentation must not hide the rest of its section.
            if SECTIONS.contains(&reader.source(first)) {
                (section, section_margin) = (reader.source(first), margin);
            }
            continue;
        }
        match section {
            "imports" => reader.import(line),
            "features" => reader.tree_line(line, span, margin),
            "constraints" => {
                reader.sketch.constraints.push(span);
                reader.constraint(line);
            }
            _ => {}
        }
    }
    let features = &mut reader.sketch.features;
    for child in (0..features.len()).rev() {
        if let Some(parent) = features[child].parent {
            features[parent].end = features[parent].end.max(features[child].end);
        }
    }
    reader.sketch
}

/// The tokens, without the line ends inside brackets. One that is never closed joins no lines.
fn tokens(text: &str) -> Vec<Token> {
    let (mut tokens, mut open, mut line_ends) = (Vec::<Option<Token>>::new(), vec![], vec![]);
    let mut lexer = Kind::lexer(text);
    while let Some(kind) = lexer.next() {
        let kind = match kind {
            Ok(kind) => kind,
            Err(()) if lexer.slice().starts_with("/*") => break,
            Err(()) if lexer.slice().starts_with('"') => {
                lexer.bump(lexer.remainder().find('\n').unwrap_or(lexer.remainder().len()));
                Kind::DoubleQuoted
            }
            Err(()) => continue,
        };
        match kind {
            Kind::Line => line_ends.push(tokens.len()),
            Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace => open.push(line_ends.len()),
            Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace => {
                let first_inside = open.pop().unwrap_or(line_ends.len());
                line_ends.drain(first_inside..).for_each(|inside| tokens[inside] = None);
            }
            _ => {}
        }
        tokens.push(Some(Token { kind, span: lexer.span() }));
    }
    tokens.into_iter().flatten().collect()
}

fn is_name(token: &Token) -> bool {
    matches!(token.kind, Kind::Word | Kind::DoubleQuoted)
}

/// The reference that some tokens start with, which may be empty, and the tokens after it.
fn reference(mut tokens: &[Token]) -> (Reference, &[Token]) {
    let mut names = Vec::new();
    while let Some((name, rest)) = tokens.split_first().filter(|(first, _)| is_name(first)) {
        names.push(name.span.clone());
        match rest.split_first() {
            Some((dot, after)) if dot.kind == Kind::Dot => tokens = after,
            _ => return (names, rest),
        }
    }
    (names, tokens)
}

struct Reader<'t> {
    text: &'t str,
    sketch: Sketch,
    owners: Vec<Owner>,
}

impl<'t> Reader<'t> {
    fn source(&self, token: &Token) -> &'t str {
        &self.text[token.span.clone()]
    }

    fn import(&mut self, line: &[Token]) {
        let (start, rest) = line.split_at(line.iter().position(is_name).unwrap_or(line.len()));
        let (names, rest) = reference(rest);
        let Some(last) = names.last() else { return };
        let ups = start.iter().filter(|token| token.kind == Kind::Dots).map(|_| "..");
        let steps = ups.chain(names.iter().map(|name| self.text[name.clone()].trim_matches('"')));
        let file = steps.collect::<Vec<_>>().join("/") + ".uvl";
        let path = line[0].span.start..last.end;
        let alias = match rest {
            [word, alias @ ..] if self.source(word) == "as" => reference(alias).0,
            _ => names,
        };
        self.sketch.imports.push(SketchedImport { file, path, alias });
    }

    /// Features and groups take turns down the tree.
    fn tree_line(&mut self, line: &[Token], span: Range<usize>, margin: usize) {
        while self.owners.pop_if(|owner| owner.margin >= margin).is_some() {}
        let (parent, group) = match self.owners.last() {
            Some(&Owner { feature, group: None, .. }) => {
                self.sketch.keywords.push((line[0].span.clone(), &GROUP_WORDS));
                return self.owners.push(Owner { margin, feature, group: Some(span) });
            }
            Some(owner) => (Some(owner.feature), owner.group.clone()),
            None => (None, None),
        };
        let (name, rest) = match line {
            [kind, name, ..] if TYPES.contains(&self.source(kind)) && is_name(name) => {
                reference(&line[1..])
            }
            _ => reference(line),
        };
        if name.is_empty() {
            return;
        }
        let keys = self.attributes(rest);
        self.owners.push(Owner { margin, feature: self.sketch.features.len(), group: None });
        let (end, line) = (span.end, span);
        self.sketch.features.push(SketchedFeature { name, line, end, parent, group, keys });
    }

    /// The keys in the braces after a feature. The constraints among them are noted.
    fn attributes(&mut self, tokens: &[Token]) -> Vec<Range<usize>> {
        let opening = tokens.iter().position(|token| token.kind == Kind::OpenBrace);
        let mut depth = 0;
        let ends_attribute = |token: &Token| {
            match token.kind {
                Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace => depth += 1,
                Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace => depth -= 1,
                _ => {}
            }
            token.kind == Kind::Comma && depth == 0
        };
        let mut keys = Vec::new();
        for attribute in tokens[opening.map_or(tokens.len(), |at| at + 1)..].split(ends_attribute) {
            match attribute {
                [key, rest @ ..] if CONSTRAINT_KEYS.contains(&self.source(key)) => {
                    self.constraint(rest);
                }
                [key, ..] if is_name(key) => keys.push(key.span.clone()),
                _ => {}
            }
        }
        keys
    }

    fn constraint(&mut self, mut tokens: &[Token]) {
        while let Some(start) = tokens.iter().position(is_name) {
            let names;
            (names, tokens) = reference(&tokens[start..]);
            let is_function = tokens.first().is_some_and(|next| next.kind == Kind::OpenParen);
            if !is_function {
                self.sketch.references.push(names);
            }
        }
    }
}
