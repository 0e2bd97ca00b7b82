//! Characters, which are strings of length one.

use super::sequence::{new_character, to_character};
use super::strings::{downcase, radix, upcase};
use cool_lang::{Builtin, Result, World};
use cool_objects::{Value, fold_case};

/// A comparison of characters, and its twin that ignores case.
macro_rules! comparisons {
    ($($exact:literal $folded:literal $relation:literal $holds:expr;)*) => {
        &[$(
            Builtin::new(
                concat!("(", $exact, " character &rest characters)"),
                concat!("Whether the characters ", $relation, "."),
                |world, args| compare(world, args, |c| c, $holds),
            ),
            Builtin::new(
                concat!("(", $folded, " character &rest characters)"),
                concat!("Like `", $exact, "`, but ignores case."),
                |world, args| compare(world, args, fold_case, $holds),
            ),
        )*]
    };
}

macro_rules! class {
    ($name:literal, $what:literal, $is_member:expr) => {
        Builtin::new(
            concat!("(", $name, " character)"),
            concat!("Whether the character is ", $what, "."),
            |world, args| Ok($is_member(to_character(world, args[0])?).into()),
        )
    };
}

pub(super) const COMPARISONS: &[Builtin] = comparisons! {
    "char=" "char-equal" "are all the same" |all| all.is_sorted_by(char::eq);
    "char/=" "char-not-equal" "all differ" all_differ;
    "char<" "char-lessp" "increase" |all| all.is_sorted_by(char::lt);
    "char>" "char-greaterp" "decrease" |all| all.is_sorted_by(char::gt);
    "char<=" "char-not-greaterp" "never decrease" |all| all.is_sorted_by(char::le);
    "char>=" "char-not-lessp" "never increase" |all| all.is_sorted_by(char::ge);
};

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    class!("alpha-char-p", "a letter", char::is_alphabetic),
    class!("alphanumericp", "a letter or a digit", char::is_alphanumeric),
    class!("upper-case-p", "an upper-case letter", char::is_uppercase),
    class!("lower-case-p", "a lower-case letter", char::is_lowercase),
    class!("both-case-p", "a letter that has another case", |c| upcase(c) != downcase(c)),
    class!("graphic-char-p", "not a control character", |c| !char::is_control(c)),
    Builtin::new("(char-code character)", "The character's Unicode code point.",
        |world, args| Ok(Value::count(to_character(world, args[0])? as usize))),
    Builtin::new("(code-char code)", "The character with this Unicode code point.", |world, args| {
        let c = u32::try_from(world.integer(args[0])?).ok().and_then(char::from_u32);
        let c = c.ok_or_else(|| world.expected("the code of a character", args[0]))?;
        Ok(new_character(world, c))
    }),
    Builtin::new("(char-upcase character)", "The character in upper case.",
        |world, args| Ok(new_character(world, upcase(to_character(world, args[0])?)))),
    Builtin::new("(char-downcase character)", "The character in lower case.",
        |world, args| Ok(new_character(world, downcase(to_character(world, args[0])?)))),
    Builtin::new("(digit-char-p character &optional radix)", "The value of a digit, or nil for any other character.",
        |world, args| {
            let digit = to_character(world, args[0])?.to_digit(radix(world, args.get(1).copied())?);
            Ok(digit.map_or(Value::NIL, |digit| Value::count(digit as usize)))
        }),
    Builtin::new("(digit-char value &optional radix)", "The digit of this value, or nil if there is none.",
        |world, args| {
            let value = u32::try_from(world.count(args[0])?).unwrap_or(u32::MAX);
            let digit = char::from_digit(value, radix(world, args.get(1).copied())?);
            Ok(digit.map_or(Value::NIL, |digit| new_character(world, upcase(digit))))
        }),
];

fn compare(
    world: &World,
    args: &[Value],
    fold: fn(char) -> char,
    holds: fn(&mut [char]) -> bool,
) -> Result<Value> {
    let characters = args.iter().map(|&arg| to_character(world, arg).map(fold));
    Ok(holds(&mut characters.collect::<Result<Vec<_>>>()?).into())
}

fn all_differ(characters: &mut [char]) -> bool {
    characters.sort_unstable();
    characters.is_sorted_by(char::lt)
}
