//! DIMACS CNF, as real files have it.
//!
//! ```
//! let text = "c 1 Fast disk\np cnf 2 1\n-1 2 0\n";
//! let model = cool_formats::dimacs::parse(text, &Default::default())?;
//! assert_eq!(model.names, ["Fast disk", "2"]);
//! assert_eq!(model.clauses().collect::<Vec<_>>(), [(&[-1, 2][..], 24)]);
//! # Ok::<(), cool_formats::Failure>(())
//! ```
//!
//! A comment `c ID name` names a variable. Clauses may span lines or share one, any line end will
//! do, and `%` ends the file. The header's counts are enforced, so that a file that was cut short
//! is never taken for a looser model.

use std::ops::Range;

use cool_budget::{Budget, Claim, Stop};

use crate::{Failure, ReadError, pasted};

mod names;
mod writer;

pub use writer::write;

/// Each variable takes memory, so beyond this many a header may claim only one for each byte.
const VARIABLES_ON_TRUST: usize = 1 << 20;
const HEADER: &str = "`p cnf VARIABLES CLAUSES`";
const HELPERS_COMMENT: &str = "helper variables from";
const DOS_END_OF_FILE: u8 = 0x1a;
/// Polling the budget for every literal would slow reading down, so it is done only this often.
const BYTES_PER_POLL: usize = 1 << 14;

/// A formula in conjunctive normal form.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Dimacs {
    /// The name of variable `n` is at `n - 1`. An unnamed one has its number as its name, and a
    /// name that is taken has the number added, as in `Disk (7)`.
    pub names: Vec<String>,
    /// The variables with this number and above are helpers, not features. It is one past the last
    /// variable unless a comment `c helper variables from N` says otherwise.
    pub helpers_from: usize,
    literals: Vec<i32>,
    /// Where each clause ends in `literals`, and where it starts in the text.
    clauses: Vec<(usize, usize)>,
}

impl Dimacs {
    /// Each clause as written, repeats and all, with its byte offset in the text. A literal is the
    /// number of a variable, from 1, negated if the variable is.
    pub fn clauses(&self) -> impl Iterator<Item = (&[i32], usize)> {
        let mut start = 0;
        self.clauses.iter().map(move |&(end, offset)| {
            (&self.literals[std::mem::replace(&mut start, end)..end], offset)
        })
    }

    /// The clause that starts at this byte offset.
    pub fn clause_at(&self, offset: usize) -> Option<&[i32]> {
        let index = self.clauses.binary_search_by_key(&offset, |&(_, start)| start).ok()?;
        let start = index.checked_sub(1).map_or(0, |before| self.clauses[before].0);
        Some(&self.literals[start..self.clauses[index].0])
    }

    /// Roughly how much memory it takes.
    pub fn bytes(&self) -> usize {
        self.clause_bytes() + self.names.len() * names::BYTES_PER_NAME
    }

    fn clause_bytes(&self) -> usize {
        size_of_val(&self.literals[..]) + size_of_val(&self.clauses[..])
    }
}

/// Reads a DIMACS CNF file.
pub fn parse(text: &str, budget: &Budget) -> Result<Dimacs, Failure> {
    let at = text.len() - text.trim_start_matches('\u{feff}').len();
    let mut reader = Reader {
        text,
        at,
        names: Vec::new(),
        helpers_from: usize::MAX,
        budget,
        claim: budget.claim(),
    };
    let header = reader.header()?;
    let names_before_header = reader.names.len();
    let mut model = reader.clauses(&header)?;
    model.names = names::assign(&reader.names, names_before_header, header.variables, budget)?;
    model.helpers_from = reader.helpers_from.min(header.variables + 1);
    Ok(model)
}

struct Header {
    variables: usize,
    clauses: usize,
    span: Range<usize>,
}

struct Reader<'t> {
    text: &'t str,
    at: usize,
    names: Vec<(usize, &'t str)>,
    helpers_from: usize,
    budget: &'t Budget,
    claim: Claim,
}

impl<'t> Reader<'t> {
    fn header(&mut self) -> Result<Header, Failure> {
        if self.next_token()? != Some(b'p') {
            return Err(
                self.mistake(format!("expected the header {HEADER}"), self.word_at(self.at))
            );
        }
        let start = self.at;
        let line = self.rest_of_line().trim_end();
        let span = start..start + line.len();
        let words: Vec<_> = line.split_whitespace().take(5).collect();
        let (variables, clauses) = match words[..] {
            ["p", "cnf", variables, clauses] | ["p", "cnf", variables, clauses, "c"] => {
                count(variables).zip(count(clauses))
            }
            _ => None,
        }
        .ok_or_else(|| self.mistake(format!("the header must be {HEADER}"), span.clone()))?;
        let limit = self.text.len().clamp(VARIABLES_ON_TRUST, i32::MAX as usize);
        if variables > limit {
            let message =
                format!("too many variables: the limit for a file of this size is {limit}");
            return Err(error(message, span));
        }
        Ok(Header { variables, clauses, span })
    }

    fn clauses(&mut self, header: &Header) -> Result<Dimacs, Failure> {
        let mut model = Dimacs::default();
        model.clauses.reserve(header.clauses.min(self.text.len() / 2));
        model.literals.reserve(self.text.len() / 4);
        let mut open_clause = None;
        let mut next_poll = 0;
        while self.next_token()?.is_some() {
            if self.at >= next_poll {
                next_poll = self.at + BYTES_PER_POLL;
                self.claim.resize(model.clause_bytes() + size_of_val(&self.names[..]))?;
            }
            let start = *open_clause.get_or_insert(self.at);
            match self.literal(header.variables)? {
                0 if model.clauses.len() == header.clauses => {
                    let message = format!("more clauses than the header's {}", header.clauses);
                    return Err(error(message, start..self.at));
                }
                0 => {
                    model.clauses.push((model.literals.len(), start));
                    open_clause = None;
                }
                literal => model.literals.push(literal),
            }
        }
        if let Some(start) = open_clause {
            // Some files have 0 only between clauses. One that was cut short ends in mid-line.
            let ends_line =
                self.text[..self.at].trim_end_matches([' ', '\t']).ends_with(['\n', '\r']);
            if !ends_line || model.clauses.len() + 1 != header.clauses {
                return Err(error(
                    "the last clause does not end with 0".into(),
                    self.word_at(start),
                ));
            }
            model.clauses.push((model.literals.len(), start));
        }
        if model.clauses.len() < header.clauses {
            let found = model.clauses.len();
            let message = format!("the header promises more clauses than the {found} in the file");
            return Err(error(message, header.span.clone()));
        }
        Ok(model)
    }

    /// Skips blanks and comments. Returns the next byte, unless the formula ends here.
    #[inline]
    fn next_token(&mut self) -> Result<Option<u8>, Stop> {
        while let Some(&byte) = self.text.as_bytes().get(self.at) {
            match byte {
                b'c' => self.comment()?,
                b'%' | DOS_END_OF_FILE => break,
                _ if byte.is_ascii_whitespace() => self.at += 1,
                b'-' | b'0'..=b'9' => return Ok(Some(byte)),
                _ => match self.blank_at(self.at) {
                    Some(blank) => self.at += blank.len_utf8(),
                    None => return Ok(Some(byte)),
                },
            }
        }
        Ok(None)
    }

    fn comment(&mut self) -> Result<(), Stop> {
        let line = self.rest_of_line()[1..].trim();
        // FeatureIDE puts `$` after the number of a variable that it made up.
        if let Some((variable, name)) = line.split_once(char::is_whitespace)
            && let Some(variable @ 1..) = count(variable.trim_end_matches('$'))
        {
            self.names.push((variable, name.trim_start()));
            return self.claim.grow(size_of::<(usize, &str)>());
        }
        if let Some(first) = line.strip_prefix(HELPERS_COMMENT)
            && let Some(first @ 1..) = count(first.trim_start())
        {
            self.helpers_from = first;
        }
        self.budget.check()
    }

    /// Any of Unicode's spaces. A zero-width character is not one, as it would split a number
    /// unseen.
    fn blank_at(&self, at: usize) -> Option<char> {
        self.text[at..].chars().next().filter(|c| c.is_whitespace())
    }

    #[inline]
    fn literal(&mut self, variables: usize) -> Result<i32, Failure> {
        let (bytes, start) = (self.text.as_bytes(), self.at);
        let negative = bytes[start] == b'-';
        let digits = start + usize::from(negative || bytes[start] == b'+');
        let (mut end, mut variable) = (digits, 0u64);
        while let Some(digit @ b'0'..=b'9') = bytes.get(end) {
            variable = (variable * 10 + u64::from(digit - b'0')).min(u32::MAX.into());
            end += 1;
        }
        let is_number = end > digits
            && (bytes
                .get(end)
                .is_none_or(|&byte| byte.is_ascii_whitespace() || byte == DOS_END_OF_FILE)
                || self.blank_at(end).is_some())
            && !(negative && variable == 0);
        if !is_number || variable > variables as u64 {
            return Err(self.bad_literal(is_number, variables));
        }
        self.at = end;
        Ok(if negative { -(variable as i32) } else { variable as i32 })
    }

    #[cold]
    fn bad_literal(&self, is_number: bool, variables: usize) -> Failure {
        const SHOWN: usize = 24;
        let span = self.word_at(self.at);
        let word = &self.text[span.clone()];
        let mut shown: String = word.chars().take(SHOWN).flat_map(char::escape_debug).collect();
        if word.chars().nth(SHOWN).is_some() {
            shown += "...";
        }
        let message = if is_number {
            format!("`{shown}` is out of range: the header's variables go up to {variables}")
        } else if word == "p" {
            "a file can have only one header".into()
        } else {
            format!("expected a variable's number or the 0 that ends a clause, found `{shown}`")
        };
        self.mistake(message, span)
    }

    /// An error that also names any look-alike or invisible character in the span.
    fn mistake(&self, message: String, span: Range<usize>) -> Failure {
        let mut characters = self.text[span.clone()].chars().filter(|c| !c.is_whitespace());
        match characters.find_map(pasted::describe) {
            Some(what) => error(format!("{message}; {what}"), span),
            None => error(message, span),
        }
    }

    fn rest_of_line(&mut self) -> &'t str {
        let rest = &self.text[self.at..];
        let len = rest.bytes().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(rest.len());
        self.at += len;
        &rest[..len]
    }

    fn word_at(&self, start: usize) -> Range<usize> {
        let len = self.text[start..].bytes().take_while(|byte| !byte.is_ascii_whitespace()).count();
        start..start + len
    }
}

/// A run of digits as a number, or the greatest number if it is greater.
fn count(word: &str) -> Option<usize> {
    let is_number = !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| word.parse().unwrap_or(usize::MAX))
}

fn error(message: String, span: Range<usize>) -> Failure {
    Failure::Mistake(ReadError { message, span })
}
