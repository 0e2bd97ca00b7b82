//! Asking for a value's type, and converting between types.

use super::number::{Number, float_value, to_float};
use super::sequence::{Kind, as_character, sized, to_character};
use super::sequences::convert;
use cool_lang::{Builtin, Category, Condition, Result, World};
use cool_objects::Value;

macro_rules! predicate {
    ($name:literal, $type:literal, $what:literal) => {
        Builtin::new(
            concat!("(", $name, " value)"),
            concat!("Whether the value is ", $what, "."),
            |world, args| Ok((is_of_type(world, args[0], $type) == Some(true)).into()),
        )
    };
}

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    predicate!("atom", "atom", "not a pair"),
    predicate!("consp", "cons", "a pair"),
    predicate!("listp", "list", "a pair or the empty list"),
    predicate!("symbolp", "symbol", "a symbol"),
    predicate!("keywordp", "keyword", "a keyword"),
    predicate!("numberp", "number", "a number"),
    predicate!("realp", "number", "a number"),
    predicate!("integerp", "integer", "an integer"),
    predicate!("rationalp", "integer", "an integer, as there are no ratios"),
    predicate!("floatp", "float", "a float"),
    predicate!("stringp", "string", "a string"),
    predicate!("characterp", "character", "a string of one character"),
    predicate!("standard-char-p", "standard-char", "a printing ASCII character, a space or a newline"),
    predicate!("vectorp", "vector", "an array of one axis, or a string"),
    predicate!("simple-vector-p", "simple-vector", "an array of one axis"),
    predicate!("arrayp", "array", "an array or a string"),
    predicate!("hash-table-p", "hash-table", "a hash table"),
    predicate!("functionp", "function", "a function"),
    predicate!("streamp", "stream", "a stream"),
    Builtin::new("(type-of value)", "The name of a value's type, or of an object's class.", type_of),
    Builtin::new("(typep value type)", "Whether a value is of a type or class; types combine with `or`, `and`, `not`, `member` and `satisfies`.", typep),
    Builtin::new("(coerce value type)", "The value as a list, vector, string, character, float or function.", coerce),
];

/// `None` if there is no built-in type of this name.
#[inline(always)]
fn is_of_type(world: &World, value: Value, name: &str) -> Option<bool> {
    let heap = &world.heap;
    let is_string = || heap.as_string(value).is_some();
    let is_big = || heap.as_big_integer(value).is_some();
    Some(match name {
        "t" => true,
        "nil" => false,
        "null" => value.is_nil(),
        "boolean" => value.is_nil() || value == Value::T,
        "atom" => !value.is_cons(),
        "cons" => value.is_cons(),
        "list" => value.is_cons() || value.is_nil(),
        "symbol" => value.as_symbol().is_some(),
        "keyword" => value.as_symbol().is_some_and(|name| heap.symbols().is_keyword(name)),
        "number" | "real" => Number::try_of(world, value).is_some(),
        "integer" | "rational" | "signed-byte" => value.as_fixnum().is_some() || is_big(),
        "unsigned-byte" => {
            Number::try_of(world, value).is_some_and(|n| n.sign().is_ge())
                && heap.as_float(value).is_none()
        }
        "ratio" | "complex" => false,
        "fixnum" => value.as_fixnum().is_some(),
        "bignum" => is_big(),
        "bit" => matches!(value.as_fixnum(), Some(0 | 1)),
        "float" | "short-float" | "single-float" | "double-float" | "long-float" => {
            heap.as_float(value).is_some()
        }
        "string" | "simple-string" | "base-string" | "simple-base-string" => is_string(),
        "character" => as_character(world, value).is_some(),
        "base-char" => as_character(world, value).is_some_and(|c| c.is_ascii()),
        "standard-char" => {
            as_character(world, value).is_some_and(|c| matches!(c, ' '..='~' | '\n'))
        }
        "simple-vector" => heap.as_vector(value).is_some(),
        "vector" => heap.as_vector(value).is_some() || is_string(),
        "array" | "simple-array" => heap.as_array(value).is_some() || is_string(),
        "sequence" => Kind::of(world, value).is_ok(),
        "structure-object" => world.structure_class(value).is_some(),
        "hash-table" => heap.as_table(value).is_some(),
        "function" => value.is_function(),
        "term" => value.as_term().is_some(),
        "error" | "snapshot" | "stream" => heap.foreign_kind(value) == Some(name),
        "condition" => heap.as_foreign::<Condition>(value).is_some(),
        _ if name == "contradiction" || Category::named(name).is_some() => {
            heap.as_foreign::<Condition>(value).is_some_and(|error| error.is_of_type(name))
        }
        _ => return None,
    })
}

fn type_of(world: &mut World, args: &[Value]) -> Result<Value> {
    const NARROWEST_FIRST: [&str; 13] = [
        "null",
        "keyword",
        "symbol",
        "cons",
        "integer",
        "float",
        "string",
        "vector",
        "array",
        "hash-table",
        "function",
        "term",
        "contradiction",
    ];
    if let Some(instance) = world.heap.as_instance(args[0]) {
        return Ok(world.classes[instance.class()].name.into());
    }
    let name =
        NARROWEST_FIRST.into_iter().find(|name| is_of_type(world, args[0], name) == Some(true));
    let name = name.or(world.heap.foreign_kind(args[0])).unwrap_or("t");
    Ok(world.heap.intern(name).into())
}

fn typep(world: &mut World, args: &[Value]) -> Result<Value> {
    if args[1].is_cons() {
        return world.delegate("%compound-typep", args);
    }
    let Some(name) = args[1].as_symbol() else { return world.delegate("%defined-typep", args) };
    let is_built_in = is_of_type(world, args[0], world.heap.name(name));
    let is_instance = world.classes.find(name).map(|class| {
        let instance = world.heap.as_instance(args[0]);
        instance.is_some_and(|instance| world.classes.inherits(instance.class(), class))
    });
    // A class may share its name with a built-in type.
    match is_built_in.max(is_instance) {
        Some(is_of_type) => Ok(is_of_type.into()),
        None => world.delegate("%defined-typep", args),
    }
}

fn coerce(world: &mut World, args: &[Value]) -> Result<Value> {
    if let Ok(kind) = Kind::named(world, args[1]) {
        let converted = convert(world, args[0], kind)?;
        return sized(world, converted, args[1]);
    }
    match args[1].as_symbol().map_or("", |name| world.heap.name(name)) {
        "float" | "short-float" | "single-float" | "double-float" | "long-float" => {
            float_value(world, to_float(world, args[0])?)
        }
        "character" => to_character(world, args[0]).map(|_| args[0]),
        "function" if !args[0].is_function() => world.delegate("%as-function", &args[..1]),
        name if is_of_type(world, args[0], name) == Some(true) => Ok(args[0]),
        name if is_of_type(world, args[0], name).is_none() => world.delegate("%coerce", args),
        _ => Err(world.expected(&format!("a value of type {}", world.brief(args[1])), args[0])),
    }
}
