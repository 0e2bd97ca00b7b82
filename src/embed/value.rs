//! COOL values as Rust sees them.

use crate::{Error, Handle};

/// A copy of an immutable COOL value, or a handle to any other.
///
/// `From` makes one from a Rust value, and `TryFrom` goes back.
#[derive(Clone, PartialEq, Debug)]
#[non_exhaustive]
pub enum Value {
    /// `nil`: false, and the empty list.
    Nil,
    /// `t`.
    True,
    /// An integer. One that does not fit comes as a handle.
    Integer(i64),
    /// A float.
    Float(f64),
    /// A string.
    String(String),
    /// A symbol, by name. A keyword's name starts with its colon.
    Symbol(String),
    /// A proper list. An empty one comes back from COOL as [`Nil`](Self::Nil).
    List(Vec<Value>),
    /// Anything else.
    Handle(Handle),
}

impl Value {
    fn is_not(&self, expected: &str) -> Error {
        let got = match self {
            Self::Nil => "nil".into(),
            Self::True => "t".into(),
            Self::Integer(n) => n.to_string(),
            Self::Float(x) => format!("{x:?}"),
            Self::String(_) => "a string".into(),
            Self::Symbol(name) => format!("the symbol `{name}`"),
            Self::List(_) => "a list".into(),
            Self::Handle(_) => "a value that Rust sees only as a handle".into(),
        };
        Error::new(format!("expected {expected}, but got {got}"))
    }
}

macro_rules! from {
    ($($source:ty => $make:expr,)*) => {$(
        impl From<$source> for Value {
            fn from(source: $source) -> Self {
                $make(source)
            }
        }
    )*};
}

from! {
    () => |()| Self::Nil,
    bool => |is_true| if is_true { Self::True } else { Self::Nil },
    i32 => |n| Self::Integer(i64::from(n)),
    i64 => Self::Integer,
    f64 => Self::Float,
    &str => |text| Self::String(String::from(text)),
    String => Self::String,
    Handle => Self::Handle,
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        if items.is_empty() {
            return Self::Nil;
        }
        Self::List(items.into_iter().map(T::into).collect())
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(option: Option<T>) -> Self {
        option.map_or(Self::Nil, T::into)
    }
}

macro_rules! try_from {
    ($($target:ty, $expected:literal { $($pattern:pat => $result:expr),* })*) => {$(
        impl TryFrom<Value> for $target {
            type Error = Error;

            fn try_from(value: Value) -> Result<Self, Error> {
                match value {
                    $($pattern => Ok($result),)*
                    other => Err(other.is_not($expected)),
                }
            }
        }

        impl TryFrom<&Value> for $target {
            type Error = Error;

            fn try_from(value: &Value) -> Result<Self, Error> {
                value.clone().try_into()
            }
        }
    )*};
}

try_from! {
    bool, "t or nil" { Value::True => true, Value::Nil => false }
    i64, "an integer of 64 bits" { Value::Integer(n) => n }
    f64, "a number" { Value::Float(x) => x, Value::Integer(n) => n as f64 }
    String, "a string" { Value::String(text) => text }
    Handle, "a handle" { Value::Handle(handle) => handle }
}

impl<T: TryFrom<Value, Error: Into<Error>>> TryFrom<Value> for Vec<T> {
    type Error = Error;

    fn try_from(value: Value) -> Result<Self, Error> {
        match value {
            Value::Nil => Ok(Vec::new()),
            Value::List(items) => {
                items.into_iter().map(|item| T::try_from(item).map_err(Into::into)).collect()
            }
            other => Err(other.is_not("a list")),
        }
    }
}

impl<T: TryFrom<Value, Error: Into<Error>>> TryFrom<&Value> for Vec<T> {
    type Error = Error;

    fn try_from(value: &Value) -> Result<Self, Error> {
        value.clone().try_into()
    }
}
