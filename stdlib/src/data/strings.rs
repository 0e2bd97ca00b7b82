//! Strings, and the names of symbols. Indices count characters.

use super::number::{check_bits, integer_value};
use super::sequence::{
    Kind, afford, byte_bounds, element, given, indexed, new_list, new_string, to_character, walk,
};
use super::sequences::convert;
use cool_lang::{Builtin, Category, Result, Style, World, parse_digits};
use cool_objects::{Value, fold_case};
use rustc_hash::FxHashSet;
use std::cmp::Ordering;

/// An ordering of strings, and its twin that ignores case.
macro_rules! orderings {
    ($($exact:literal $folded:literal $relation:literal $holds:ident;)*) => {
        &[$(
            Builtin::new(
                concat!("(", $exact, " a b &key start1 end1 start2 end2)"),
                concat!("If a ", $relation, " b, the index where they first differ; otherwise nil."),
                |world, args| mismatch_if(world, args, |c| c, Ordering::$holds),
            ),
            Builtin::new(
                concat!("(", $folded, " a b &key start1 end1 start2 end2)"),
                concat!("Like `", $exact, "`, but ignores case."),
                |world, args| mismatch_if(world, args, fold_case, Ordering::$holds),
            ),
        )*]
    };
}

pub(super) const ORDERINGS: &[Builtin] = orderings! {
    "string<" "string-lessp" "sorts before" is_lt;
    "string>" "string-greaterp" "sorts after" is_gt;
    "string<=" "string-not-greaterp" "does not sort after" is_le;
    "string>=" "string-not-lessp" "does not sort before" is_ge;
    "string/=" "string-not-equal" "is not the same as" is_ne;
};

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(string name)", "A string itself, or the name of a symbol.", |world, args| string(world, args[0])),
    Builtin::new("(char string index)", "The character at an index, as a string of length one.", character_at),
    Builtin::new("(schar string index)", "Another name for `char`.", character_at),
    Builtin::new("(make-string size &key initial-element element-type)", "A string of one character repeated; a space by default.", make_string),
    Builtin::new("(string= a b &key start1 end1 start2 end2)", "Whether two strings or symbols have the same characters.",
        |world, args| Ok(compare(world, args, |c| c)?.0.is_eq().into())),
    Builtin::new("(string-equal a b &key start1 end1 start2 end2)", "Like `string=`, but ignores case.",
        |world, args| Ok(compare(world, args, fold_case)?.0.is_eq().into())),
    Builtin::new("(string-upcase string &key start end)", "The string in upper case.",
        |world, args| recase(world, args, upcase)),
    Builtin::new("(string-downcase string &key start end)", "The string in lower case.",
        |world, args| recase(world, args, downcase)),
    Builtin::new("(string-capitalize string &key start end)", "The string with only the first letter of each word in upper case.",
        |world, args| recase(world, args, capitalizer(usize::MAX))),
    Builtin::new("(string-trim characters string)", "The string without any of these characters at either end.",
        |world, args| trim(world, args, |text, unwanted| text.trim_matches(unwanted))),
    Builtin::new("(string-left-trim characters string)", "The string without any of these characters at its start.",
        |world, args| trim(world, args, |text, unwanted| text.trim_start_matches(unwanted))),
    Builtin::new("(string-right-trim characters string)", "The string without any of these characters at its end.",
        |world, args| trim(world, args, |text, unwanted| text.trim_end_matches(unwanted))),
    Builtin::new("(split-string string &optional separator)", "The list of a string's words, or of its parts between separators.", split),
    Builtin::new("(parse-integer string &key start end radix junk-allowed)", "The integer that a string spells, and the index at which reading stopped.", parse_integer),
    Builtin::new("(princ-to-string value)", "The text that `princ` would print.",
        |world, args| world.printing("princ-to-string", args, |world, args| to_string(world, args[0], Style::Plain))),
    Builtin::new("(prin1-to-string value)", "The text that `prin1` would print.",
        |world, args| world.printing("prin1-to-string", args, |world, args| to_string(world, args[0], Style::Readable))),
    Builtin::new("(symbol-name symbol)", "The name of a symbol, in its own case; a keyword's has no colon.",
        |world, args| world.unpinned_symbol(args[0]).and_then(|_| string(world, args[0]))),
    Builtin::new("(intern name &optional package)", "The symbol of this name; a keyword if the package is :keyword.", intern),
    Builtin::new("(make-symbol name)", "A new symbol that is the same as no other.", |world, args| {
        let name = world.string(args[0])?;
        afford(world, name.len(), 2)?;
        Ok(world.heap.temporary_symbol(&name).into())
    }),
];

/// The text of a string, or the name of a symbol.
pub(super) fn text_of(world: &World, value: Value) -> Result<&str> {
    if let Some(name) = value.as_symbol().map(|symbol| world.heap.name(symbol)) {
        return Ok(name.strip_prefix(':').or(name.strip_prefix("#:")).unwrap_or(name));
    }
    let text = world.heap.as_string(value).map(|text| &**text);
    text.ok_or_else(|| world.expected("a string or a symbol", value))
}

fn string(world: &mut World, value: Value) -> Result<Value> {
    if world.heap.as_string(value).is_some() {
        return Ok(value);
    }
    let name = text_of(world, value)?.to_owned();
    new_string(world, &name)
}

/// A change of case never changes a length, so `ß` stays as it is.
pub(super) fn upcase(c: char) -> char {
    only(c.to_uppercase()).unwrap_or(c)
}

pub(super) fn downcase(c: char) -> char {
    only(c.to_lowercase()).unwrap_or(c)
}

fn only(mut characters: impl Iterator<Item = char>) -> Option<char> {
    characters.next().filter(|_| characters.next().is_none())
}

/// Makes each character in turn lower case, but for the first letter of each of the first `words`.
pub(super) fn capitalizer(mut words: usize) -> impl FnMut(char) -> char {
    let mut in_word = false;
    move |c| {
        let is_capital = !in_word && c.is_alphanumeric() && words > 0;
        in_word = c.is_alphanumeric();
        words -= usize::from(is_capital);
        if is_capital { upcase(c) } else { downcase(c) }
    }
}

pub(super) fn map_characters(
    world: &World,
    text: &str,
    mut change: impl FnMut(char) -> char,
) -> Result<String> {
    let mut changed = String::with_capacity(text.len());
    for piece in world.in_pieces(text) {
        changed.extend(piece?.chars().map(&mut change));
    }
    Ok(changed)
}

fn character_at(world: &mut World, args: &[Value]) -> Result<Value> {
    world.string(args[0])?;
    element(world, args[0], args[1])
}

fn make_string(world: &mut World, args: &[Value]) -> Result<Value> {
    let size = world.count(args[0])?;
    let [item, kind] = world.keywords(&args[1..], [":initial-element", ":element-type"])?;
    if let Some(kind) = kind
        && !matches!(text_of(world, kind), Ok("character" | "base-char" | "standard-char"))
    {
        return Err(world.expected("the type character", kind));
    }
    let c = item.map_or(Ok(' '), |item| to_character(world, item))?;
    afford(world, size, 2 * c.len_utf8())?;
    Ok(world.heap.string(&c.to_string().repeat(size)))
}

/// The order of two strings, and the index in the first at which that is decided.
fn compare(
    world: &mut World,
    args: &[Value],
    fold: impl Fn(char) -> char,
) -> Result<(Ordering, usize)> {
    let [start1, end1, start2, end2] =
        world.keywords(&args[2..], [":start1", ":end1", ":start2", ":end2"])?;
    let (a, b) = (string(world, args[0])?, string(world, args[1])?);
    let (in_a, in_b) = (byte_bounds(world, a, start1, end1)?, byte_bounds(world, b, start2, end2)?);
    let (a, b) = (world.string(a)?, world.string(b)?);
    let (mut a, mut b) = (a[in_a].chars().map(&fold), b[in_b].chars().map(&fold));
    let mut shared = 0;
    let order = loop {
        world.check_interrupt()?;
        match (a.next(), b.next()) {
            (Some(a), Some(b)) if a == b => shared += 1,
            (a, b) => break a.cmp(&b),
        }
    };
    walk(world, shared);
    Ok((order, shared + given(start1).map_or(Ok(0), |start| world.count(start))?))
}

fn mismatch_if(
    world: &mut World,
    args: &[Value],
    fold: fn(char) -> char,
    holds: fn(Ordering) -> bool,
) -> Result<Value> {
    let (order, index) = compare(world, args, fold)?;
    Ok(if holds(order) { Value::count(index) } else { Value::NIL })
}

fn recase(world: &mut World, args: &[Value], change: impl FnMut(char) -> char) -> Result<Value> {
    let [start, end] = world.keywords(&args[1..], [":start", ":end"])?;
    let string = string(world, args[0])?;
    let (range, text) = (byte_bounds(world, string, start, end)?, world.string(string)?);
    let changed = map_characters(world, &text[range.clone()], change)?;
    new_string(world, &[&text[..range.start], &changed, &text[range.end..]].concat())
}

fn trim(
    world: &mut World,
    args: &[Value],
    cut: for<'a> fn(&'a str, &dyn Fn(char) -> bool) -> &'a str,
) -> Result<Value> {
    let unwanted = convert(world, args[0], Kind::String)?;
    let unwanted: FxHashSet<char> = world.string(unwanted)?.chars().collect();
    let text = text_of(world, args[1])?.to_owned();
    walk(world, text.len());
    let trimmed = cut(&text, &|c| unwanted.contains(&c) && world.check_interrupt().is_ok());
    world.check_interrupt()?;
    new_string(world, trimmed)
}

fn split(world: &mut World, args: &[Value]) -> Result<Value> {
    let text = world.string(args[0])?;
    let separator = args.get(1).map(|&separator| world.string(separator)).transpose()?;
    let parts: Box<dyn Iterator<Item = &str>> = match &separator {
        None => Box::new(text.split_whitespace()),
        Some(separator) if !separator.is_empty() => Box::new(text.split(&**separator)),
        Some(_) => return Err(world.expected("a separator that is not empty", args[1])),
    };
    let mut strings = Vec::new();
    for part in parts {
        world.check_interrupt()?;
        world.check_size(80 * strings.len())?;
        strings.push(new_string(world, part)?);
    }
    new_list(world, &strings, Value::NIL)
}

/// A base of numerals; ten by default.
pub(super) fn radix(world: &World, value: Option<Value>) -> Result<u32> {
    value.map_or(Ok(10), |value| world.radix(value))
}

fn parse_integer(world: &mut World, args: &[Value]) -> Result<Value> {
    let [start, end, base, junk_allowed] =
        world.keywords(&args[1..], [":start", ":end", ":radix", ":junk-allowed"])?;
    let (base, text) = (radix(world, base)?, world.string(args[0])?);
    let range = byte_bounds(world, args[0], start, end)?;
    let signed = text[range.clone()].trim_start();
    let unsigned = signed.strip_prefix(['+', '-']).unwrap_or(signed);
    let junk = unsigned.trim_start_matches(|c: char| c.is_digit(base));
    let digits = &unsigned[..unsigned.len() - junk.len()];
    walk(world, digits.len());
    check_bits(digits.trim_start_matches('0').len() as u64 * u64::from(base.ilog2()))?;
    let allows_junk = given(junk_allowed).is_some();
    let unread = if allows_junk { junk } else { junk.trim_start() };
    let integer = match parse_digits(digits, base).filter(|_| allows_junk || unread.is_empty()) {
        Some(n) => integer_value(world, if signed.starts_with('-') { -n } else { n })?,
        None if allows_junk => Value::NIL,
        None => {
            return Err(world
                .expected("a string that spells an integer", args[0])
                .category(Category::Parse));
        }
    };
    let index = indexed(world, args[0])?.position(range.end - unread.len());
    world.then_values(&[integer, Value::count(index)])
}

fn to_string(world: &mut World, value: Value, style: Style) -> Result<Value> {
    if let Some(number) = value.as_fixnum().filter(|_| world.prints_plain_integers()) {
        return Ok(world.heap.string(itoa::Buffer::new().format(number)));
    }
    let mut text = String::new();
    let options = world.print_options(style);
    world.print_with(&mut text, value, &options)?;
    new_string(world, &text)
}

fn intern(world: &mut World, args: &[Value]) -> Result<Value> {
    let name = world.string(args[0])?;
    afford(world, name.len(), 2)?;
    match args.get(1) {
        None => Ok(world.heap.intern(&name).into()),
        Some(&package) if text_of(world, package)?.eq_ignore_ascii_case("keyword") => {
            Ok(world.heap.intern(&format!(":{name}")).into())
        }
        Some(&package) => Err(world.expected("the package :keyword", package)),
    }
}
