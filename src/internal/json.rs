//! JSON of any size, read and written within the budget.

use crate::model::{Number, Quantity};
use cool_budget::Budget;
use cool_lang::{Result, visible_json};
use serde::Serialize;
use serde_json::{Value, json};
use std::fmt::{self, Write};
use std::io::{self, BufReader, Read};

/// The value on indented lines, fit for a terminal.
pub fn pretty(value: &Value, budget: &Budget) -> Result<String> {
    let mut writer = Writer { text: String::new(), budget };
    // The writer fails only on a stop, which the next poll gives again.
    let _ = writeln!(writer, "{value:#}");
    budget.check()?;
    Ok(writer.text)
}

/// A list as a value.
pub(crate) fn list(items: &[impl Serialize], budget: &Budget) -> Result<Value> {
    items.iter().map(|item| Ok(budget.check().map(|()| json!(item))?)).collect()
}

/// An object that has `[low, high]` under each name.
pub fn bounds_by_name(quantities: &[Quantity]) -> Value {
    let entry = |quantity: &Quantity| {
        (quantity.name.clone(), json!([json_number(&quantity.low), json_number(&quantity.high)]))
    };
    Value::Object(quantities.iter().map(entry).collect())
}

/// An integer, or else the nearest float.
pub fn json_number(number: &Number) -> Value {
    number.to_i64().map_or_else(|| number.to_f64().into(), Value::from)
}

/// Parses a text. On a stop it fails, and the budget says why.
pub(crate) fn parse(text: &str, budget: &Budget) -> serde_json::Result<Value> {
    serde_json::from_reader(BufReader::new(Reader { rest: text.as_bytes(), budget }))
}

struct Writer<'a> {
    text: String,
    budget: &'a Budget,
}

impl Write for Writer<'_> {
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        self.text += &visible_json(piece);
        self.budget.check().map_err(|_| fmt::Error)
    }
}

struct Reader<'a> {
    rest: &'a [u8],
    budget: &'a Budget,
}

impl Read for Reader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        /// Values take many times the room of their text, so the memory is checked often.
        const PIECE: usize = 512;
        self.budget.check().map_err(io::Error::other)?;
        let length = buffer.len().min(PIECE);
        self.rest.read(&mut buffer[..length])
    }
}
