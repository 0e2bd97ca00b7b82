//! A control string, as a tree of directives.

use cool_budget::Claim;
use cool_lang::{Error, Result};

/// The parser and the formatter recurse this deep at most.
const MOST_NESTING: usize = 64;

pub(super) enum Piece<'a> {
    Text(&'a str),
    Directive(Directive<'a>),
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Parameter {
    Absent,
    Integer(i64),
    Character(char),
    /// `V`
    NextArgument,
    /// `#`
    ArgumentsLeft,
}

#[derive(Default)]
pub(super) struct Directive<'a> {
    /// In upper case.
    pub(super) letter: char,
    pub(super) parameters: Vec<Parameter>,
    pub(super) colon: bool,
    pub(super) at: bool,
    /// What a bracketing directive encloses, cut at each `~;`.
    pub(super) clauses: Vec<Vec<Piece<'a>>>,
    /// The `~;` between those clauses.
    pub(super) separators: Vec<Directive<'a>>,
    /// Whether the closing directive has a colon.
    pub(super) closes_with_colon: bool,
}

impl Directive<'_> {
    fn most_parameters(&self) -> usize {
        match self.letter {
            'E' | 'G' => 7,
            'F' | 'R' => 5,
            'A' | 'S' | 'D' | 'B' | 'O' | 'X' | '$' | '<' => 4,
            '^' => 3,
            'T' | ';' => 2,
            '%' | '&' | '|' | '~' | '*' | '{' | 'I' => 1,
            '[' if !self.colon && !self.at => 1,
            'C' | 'P' | 'W' | '?' | '_' | '(' | '[' | ')' | ']' | '}' | '>' | '\n' => 0,
            _ => usize::MAX,
        }
    }

    /// Fails if some part of the directive has no meaning.
    fn check(&self) -> Result<()> {
        let Self { letter, colon, at, .. } = *self;
        let (count, most) = (self.clauses.len(), self.most_parameters());
        let has_colon = |separator: &Self| separator.colon;
        let problem = match letter {
            _ if self.parameters.len() > most => "has too many parameters",
            '[' | '*' if colon && at => "cannot have both `:` and `@`",
            '[' if colon && count != 2 => "needs two clauses when it has `:`",
            '[' if at && count != 1 => "needs one clause when it has `@`",
            '[' if self.separators.iter().rev().skip(1).any(has_colon) => {
                "can have `~:;` only before its last clause"
            }
            '<' if self.separators.iter().skip(1).any(has_colon) => {
                "can have `~:;` only after its first clause"
            }
            '<' if self.closes_with_colon && count > 3 => "has at most three clauses before `~:>`",
            _ => return Ok(()),
        };
        Err(Error::new(format!("`~{}` {problem}", letter.escape_debug())))
    }
}

/// `claim` grows by the memory that the pieces take.
pub(super) fn parse<'a>(
    control: &'a str,
    depth: usize,
    claim: &mut Claim,
) -> Result<Vec<Piece<'a>>> {
    match (Parser { rest: control, claim }).pieces(depth)? {
        (pieces, None) => Ok(pieces),
        (_, Some(stray)) => Err(misplaced(stray.letter)),
    }
}

fn misplaced(letter: char) -> Error {
    Error::new(format!("`~{letter}` is out of place in this format string"))
}

struct Parser<'a, 'c> {
    rest: &'a str,
    claim: &'c mut Claim,
}

impl<'a> Parser<'a, '_> {
    /// The pieces up to the end, or up to a directive that closes or separates.
    fn pieces(&mut self, depth: usize) -> Result<(Vec<Piece<'a>>, Option<Directive<'a>>)> {
        if depth > MOST_NESTING {
            return Err(Error::limit(format!("format directives nest deeper than {MOST_NESTING}")));
        }
        let mut pieces = Vec::new();
        while let Some((text, rest)) = self.rest.split_once('~') {
            pieces.extend((!text.is_empty()).then_some(Piece::Text(text)));
            self.rest = rest;
            let mut directive = self.directive()?;
            match directive.letter {
                '}' | ']' | ')' | '>' | ';' => return Ok((pieces, Some(directive))),
                '{' => self.enclose(&mut directive, '}', depth)?,
                '[' => self.enclose(&mut directive, ']', depth)?,
                '(' => self.enclose(&mut directive, ')', depth)?,
                '<' => self.enclose(&mut directive, '>', depth)?,
                '\n' | '\r' => {
                    self.eat_if(|c| directive.letter == '\r' && c == '\n');
                    while !directive.colon && self.eat_if(|c| c == ' ' || c == '\t').is_some() {}
                    pieces.extend(directive.at.then_some(Piece::Text("\n")));
                    continue;
                }
                _ => {}
            }
            directive.check()?;
            pieces.push(Piece::Directive(directive));
        }
        pieces.extend((!self.rest.is_empty()).then_some(Piece::Text(self.rest)));
        Ok((pieces, None))
    }

    fn enclose(&mut self, opener: &mut Directive<'a>, closer: char, depth: usize) -> Result<()> {
        loop {
            let (clause, end) = self.pieces(depth + 1)?;
            opener.clauses.push(clause);
            match end {
                Some(end) if end.letter == closer => {
                    opener.closes_with_colon = end.colon;
                    return end.check();
                }
                Some(end) if end.letter == ';' && matches!(closer, ']' | '>') => {
                    end.check()?;
                    opener.separators.push(end);
                }
                Some(end) => return Err(misplaced(end.letter)),
                None => {
                    let letter = opener.letter;
                    let message = format!("`~{letter}` is never closed: `~{closer}` is missing");
                    return Err(Error::new(message));
                }
            }
        }
    }

    fn eat_if(&mut self, is_wanted: impl Fn(char) -> bool) -> Option<char> {
        let c = self.rest.chars().next().filter(|&c| is_wanted(c))?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn next(&mut self) -> Result<char> {
        self.eat_if(|_| true).ok_or_else(|| {
            Error::new("the format string ends inside a directive")
                .help("write `~~` for a tilde".to_owned())
        })
    }

    fn directive(&mut self) -> Result<Directive<'a>> {
        let mut directive = Directive::default();
        self.claim.grow(size_of::<Piece>())?;
        loop {
            let parameter = self.parameter()?;
            let has_more = self.eat_if(|c| c == ',').is_some();
            if has_more || !matches!(parameter, Parameter::Absent) {
                self.claim.grow(size_of::<Parameter>())?;
                directive.parameters.push(parameter);
            }
            if !has_more {
                break;
            }
        }
        loop {
            match self.next()?.to_ascii_uppercase() {
                ':' => directive.colon = true,
                '@' => directive.at = true,
                letter => return Ok(Directive { letter, ..directive }),
            }
        }
    }

    fn parameter(&mut self) -> Result<Parameter> {
        let start = self.rest;
        Ok(match self.eat_if(|c| c.is_ascii_digit() || "+-'vV#".contains(c)) {
            None => Parameter::Absent,
            Some('\'') => Parameter::Character(self.next()?),
            Some('v' | 'V') => Parameter::NextArgument,
            Some('#') => Parameter::ArgumentsLeft,
            Some(_) => {
                while self.eat_if(|c| c.is_ascii_digit()).is_some() {}
                let digits = &start[..start.len() - self.rest.len()];
                let bad = |_| Error::new(format!("`{digits}` cannot be a directive's parameter"));
                Parameter::Integer(digits.parse().map_err(bad)?)
            }
        })
    }
}
