//! Well-formed XML as a flat list of elements, in document order.
//!
//! Only the five predefined entities and character references are replaced. Nothing that a
//! document type declares is ever expanded or fetched.

use std::borrow::Cow;
use std::ops::Range;

use cool_budget::{Budget, Claim};
use quick_xml::escape::{EscapeError, resolve_xml_entity};
use quick_xml::events::attributes::{AttrError, Attributes};
use quick_xml::events::{BytesRef, Event};
use quick_xml::{Reader, XmlVersion};

use crate::uvl::{Error, FileSpan, quoted};

const LONE_AMPERSAND: &str = "a `&` that starts no entity must be written `&amp;`";

/// It has at least one element, and the first holds all the others.
pub(super) struct Document<'t> {
    entries: Vec<Entry<'t>>,
    claim: Claim,
}

struct Entry<'t> {
    name: &'t str,
    attributes: Vec<(&'t str, Cow<'t, str>)>,
    /// The text directly inside it, less the blanks that follow its children.
    text: Cow<'t, str>,
    /// Its start tag.
    tag: Range<usize>,
    /// The offset after its end tag.
    end_offset: usize,
    /// The index after its last descendant.
    end_index: usize,
}

impl<'t> Document<'t> {
    pub(super) fn parse(text: &'t str, budget: &Budget) -> Result<Self, Error> {
        let mut document = Self { entries: Vec::new(), claim: budget.claim() };
        let mut open: Vec<usize> = Vec::new();
        let mut events = Events::new(text);
        loop {
            budget.check()?;
            let (event, span) = events.next()?;
            let content = match event {
                Event::Start(ref tag) | Event::Empty(ref tag) => {
                    if open.is_empty() && !document.entries.is_empty() {
                        return Err(place(span).error("a file can have only one outermost element"));
                    }
                    if matches!(event, Event::Start(_)) {
                        open.push(document.entries.len());
                    }
                    let inside = &text[span.start + 1..][..tag.len()];
                    document.start(inside, tag.name().0.len(), span)?;
                    continue;
                }
                Event::End(tag) => {
                    document.end(open.pop(), tag.name().0, span)?;
                    continue;
                }
                Event::Text(content) => content.xml10_content(),
                Event::CData(content) => content.xml10_content(),
                Event::GeneralRef(entity) => entity_text(&entity, &span)?,
                Event::DocType(content) if content.contains('[') => {
                    let message = "a DOCTYPE with declarations of its own is not supported";
                    return Err(place(span).error(message));
                }
                Event::DocType(_) | Event::Comment(_) | Event::Decl(_) | Event::PI(_) => continue,
                Event::Eof => break,
            };
            document.add_text(open.last().copied(), content, span)?;
        }
        match open.pop().map(|index| document.element(index)) {
            Some(element) => Err(element.error(format!("this {element} is never closed"))),
            None if document.entries.is_empty() => Err(place(0..0).error("there is no XML here")),
            None => Ok(document),
        }
    }

    /// `inside` is the text between the tag's angle brackets.
    fn start(
        &mut self,
        inside: &'t str,
        name_length: usize,
        tag: Range<usize>,
    ) -> Result<(), Error> {
        let mut attributes = Vec::new();
        for attribute in Attributes::new(inside, name_length) {
            self.claim.grow(size_of::<(&str, Cow<str>)>())?;
            let attribute = attribute.map_err(|error| {
                place(tag.clone()).error(match error {
                    AttrError::Duplicated(..) => "this tag gives an attribute twice",
                    _ => "each attribute in this tag must be written as `name=\"value\"`",
                })
            })?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            let value = value.map_err(|error| place(tag.clone()).error(in_words(&error)))?;
            attributes.push((attribute.key.0, value));
        }
        self.claim.grow(size_of::<Entry>())?;
        self.entries.push(Entry {
            name: &inside[..name_length],
            attributes,
            text: "".into(),
            end_offset: tag.end,
            end_index: self.entries.len() + 1,
            tag,
        });
        Ok(())
    }

    fn end(&mut self, open: Option<usize>, name: &str, tag: Range<usize>) -> Result<(), Error> {
        let end_index = self.entries.len();
        let Some(entry) = open.map(|index| &mut self.entries[index]) else {
            return Err(place(tag).error("this end tag has no start tag"));
        };
        if entry.name != name {
            let [wanted, found] = [entry.name, name].map(|name| quoted(&format!("</{name}>")));
            return Err(place(tag).error(format!("expected {wanted}, found {found}")));
        }
        (entry.end_offset, entry.end_index) = (tag.end, end_index);
        Ok(())
    }

    fn add_text(
        &mut self,
        open: Option<usize>,
        content: Cow<'t, str>,
        span: Range<usize>,
    ) -> Result<(), Error> {
        let is_blank = content.trim().is_empty();
        let Some(index) = open else {
            let message = "this text is outside the outermost element";
            return if is_blank { Ok(()) } else { Err(place(span).error(message)) };
        };
        let has_children = index + 1 < self.entries.len();
        let text = &mut self.entries[index].text;
        if text.is_empty() {
            *text = content;
        } else if !(is_blank && has_children) {
            self.claim.grow(content.len())?;
            text.to_mut().push_str(&content);
        }
        Ok(())
    }

    pub(super) fn root(&self) -> Element<'_> {
        self.element(0)
    }

    fn element(&self, index: usize) -> Element<'_> {
        Element { entries: &self.entries, index }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Element<'d> {
    entries: &'d [Entry<'d>],
    index: usize,
}

impl<'d> Element<'d> {
    fn entry(self) -> &'d Entry<'d> {
        &self.entries[self.index]
    }

    pub(super) fn name(self) -> &'d str {
        self.entry().name
    }

    pub(super) fn text(self) -> &'d str {
        &self.entry().text
    }

    pub(super) fn attribute(self, name: &str) -> Option<&'d str> {
        self.entry().attributes.iter().find(|(own, _)| *own == name).map(|(_, value)| &**value)
    }

    /// Refuses any other attribute, since a misspelt one would change the model unseen.
    pub(super) fn expect_attributes(self, known: &[&str]) -> Result<(), Error> {
        let is_xmls_own = |name: &str| name == "xmlns" || name.contains(':');
        let mut names = self.entry().attributes.iter().map(|&(name, _)| name);
        match names.find(|name| !known.contains(name) && !is_xmls_own(name)) {
            Some(name) => Err(self.tag().unknown("XML attribute", name, known.iter().copied())),
            None => Ok(()),
        }
    }

    /// The value of an attribute that is `true` or `false`, and false if it is missing.
    pub(super) fn flag(self, name: &str) -> Result<bool, Error> {
        let value = self.attribute(name).unwrap_or("false");
        let wrong = |_| format!("`{name}` must be `true` or `false`, not {}", quoted(value));
        value.parse().map_err(wrong).map_err(|message| self.error(message))
    }

    pub(super) fn children(self) -> impl Iterator<Item = Self> {
        let inside =
            move |index| (index < self.entry().end_index).then_some(Self { index, ..self });
        std::iter::successors(inside(self.index + 1), move |child| inside(child.entry().end_index))
    }

    pub(super) fn children_named(self, name: &'static str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.name() == name)
    }

    /// Itself and all that is inside it, in document order.
    pub(super) fn subtree(self) -> impl DoubleEndedIterator<Item = Self> {
        (self.index..self.entry().end_index).map(move |index| Self { index, ..self })
    }

    pub(super) fn contains(self, other: Self) -> bool {
        (self.index..self.entry().end_index).contains(&other.index)
    }

    /// The place of its start tag.
    pub(super) fn tag(self) -> FileSpan {
        place(self.entry().tag.clone())
    }

    /// The place of all of it.
    pub(super) fn place(self) -> FileSpan {
        place(self.entry().tag.start..self.entry().end_offset)
    }

    pub(super) fn error(self, message: impl Into<String>) -> Error {
        self.tag().error(message)
    }

    /// The error for an element that is none of those that may stand here.
    pub(super) fn unknown(self, known: &[&str]) -> Error {
        let Some((last, others)) = known.split_last() else {
            return self.error(format!("expected only text here, found {self}"));
        };
        let others: Vec<_> = others.iter().map(|name| format!("`<{name}>`")).collect();
        let or = if others.is_empty() { "" } else { " or " };
        self.error(format!("expected {}{or}`<{last}>`, found {self}", others.join(", ")))
    }
}

impl std::fmt::Display for Element<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&quoted(&format!("<{}>", self.name())))
    }
}

/// The name and the tag of the first element, however faulty the rest of the text is.
pub(crate) fn first_element(
    text: &str,
    budget: &Budget,
) -> Result<Option<(String, FileSpan)>, Error> {
    let mut events = Events::new(text);
    loop {
        budget.check()?;
        match events.next()? {
            (Event::Start(tag) | Event::Empty(tag), span) => {
                return Ok(Some((tag.name().0.into(), place(span))));
            }
            (Event::Eof, _) => return Ok(None),
            (Event::Text(content), _) if !content.trim().is_empty() => return Ok(None),
            _ => {}
        }
    }
}

/// The library's events, with their places.
struct Events<'t> {
    reader: Reader<&'t [u8]>,
    text: &'t str,
    /// Where the reader's offsets count from.
    origin: usize,
}

impl<'t> Events<'t> {
    fn new(text: &'t str) -> Self {
        let unmarked = text.trim_start_matches('\u{feff}');
        let mut reader = Reader::from_str(unmarked);
        // The document matches the tags itself, to word the errors.
        reader.config_mut().check_end_names = false;
        reader.config_mut().allow_unmatched_ends = true;
        Self { reader, text, origin: text.len() - unmarked.len() }
    }

    fn offset(&self) -> usize {
        self.origin + self.reader.buffer_position() as usize
    }

    fn next(&mut self) -> Result<(Event<'t>, Range<usize>), Error> {
        let start = self.offset();
        match self.reader.read_event() {
            Ok(event) => Ok((event, start..self.offset())),
            Err(error) => {
                let first = self.text[start..].chars().next().map_or(0, char::len_utf8);
                Err(place(start..start + first).error(in_words(&error)))
            }
        }
    }
}

fn entity_text(entity: &BytesRef, span: &Range<usize>) -> Result<Cow<'static, str>, Error> {
    let text = match entity.resolve_char_ref() {
        Ok(Some(character)) => Ok(character.to_string().into()),
        Ok(None) => resolve_xml_entity(entity).map(Cow::from).ok_or_else(|| unknown_entity(entity)),
        Err(error) => Err(in_words(&error)),
    };
    text.map_err(|message| place(span.clone()).error(message))
}

fn unknown_entity(name: &str) -> String {
    let entity = quoted(&format!("&{name};"));
    format!("unknown entity {entity}: write the character itself, or `&amp;` for a `&`")
}

fn in_words(error: &quick_xml::Error) -> String {
    use quick_xml::Error::{Escape, IllFormed, Syntax};
    match error {
        Escape(EscapeError::UnrecognizedEntity(_, name)) => unknown_entity(name),
        Escape(EscapeError::UnterminatedEntity(_))
        | IllFormed(quick_xml::errors::IllFormedError::UnclosedReference) => LONE_AMPERSAND.into(),
        Syntax(error) => format!("this is not well-formed XML: {error}"),
        other => format!("this is not well-formed XML: {other}"),
    }
}

fn place(span: Range<usize>) -> FileSpan {
    FileSpan { file: 0, span }
}
