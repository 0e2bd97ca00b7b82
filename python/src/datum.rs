//! A value on its way between the threads. It belongs neither to Python nor to a runtime.

use crate::choices::Spelling;
use crate::objects::Handle;
use crate::server::Server;
use cool::model::scripting;
use cool::{Error, Model, Value};
use num_bigint::BigInt;
use serde::Serialize;

pub(crate) enum Datum {
    Nil,
    True,
    Integer(i64),
    BigInteger(BigInt),
    Float(f64),
    String(String),
    Symbol(String),
    List(Vec<Datum>),
    Object(Handle),
    /// Only from Python: the keys and the values of a dictionary.
    Table(Vec<Datum>, Vec<Datum>),
    /// Only from Python: one of its functions, by number.
    Function(i64),
    /// Only from Python.
    Choice(Spelling),
    /// Only to Python: one of a model's answers.
    Json(String),
}

impl Datum {
    pub(crate) fn answer(answer: impl Serialize) -> Result<Self, Error> {
        serde_json::to_string(&answer)
            .map(Self::Json)
            .map_err(|error| Error::new(error.to_string()))
    }

    pub(crate) fn of(value: Value, model: &mut Model, server: &Server) -> Self {
        match value {
            Value::True => Self::True,
            Value::Integer(number) => Self::Integer(number),
            Value::Float(number) => Self::Float(number),
            Value::String(text) => Self::String(text),
            Value::Symbol(name) => Self::Symbol(name),
            Value::List(items) => {
                Self::List(items.into_iter().map(|item| Self::of(item, model, server)).collect())
            }
            Value::Handle(handle) => match scripting::big_integer(model, &handle) {
                Some(number) => Self::BigInteger(number),
                None => Self::Object(server.objects.lend(handle)),
            },
            _ => Self::Nil,
        }
    }

    pub(crate) fn into_value(self, model: &mut Model, server: &Server) -> Result<Value, Error> {
        Ok(match self {
            Self::Nil => Value::Nil,
            Self::True => Value::True,
            Self::Integer(number) => Value::Integer(number),
            Self::BigInteger(number) => scripting::from_big_integer(model, number),
            Self::Float(number) => Value::Float(number),
            Self::String(text) | Self::Json(text) => Value::String(text),
            Self::Symbol(name) => Value::Symbol(name),
            Self::List(items) => into_values(items, model, server)?.into(),
            Self::Object(handle) => server.objects.find(&handle)?.into(),
            Self::Table(keys, values) => {
                let keys = into_values(keys, model, server)?;
                let values = into_values(values, model, server)?;
                scripting::table(model, keys, values)?
            }
            Self::Function(number) => scripting::function(model, number)?,
            Self::Choice(spelling) => {
                let choice = spelling.choice(model)?;
                scripting::term_of(model, &choice)?
            }
        })
    }
}

pub(crate) fn into_values(
    data: Vec<Datum>,
    model: &mut Model,
    server: &Server,
) -> Result<Vec<Value>, Error> {
    data.into_iter().map(|datum| datum.into_value(model, server)).collect()
}
