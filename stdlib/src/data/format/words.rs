//! Integers in English words and in Roman numerals, for `~R`.

use cool_lang::{Result, World};
use cool_objects::Value;

#[rustfmt::skip]
const UNITS: [&str; 20] = [
    "zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven",
    "twelve", "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen",
];

const TENS: [&str; 8] =
    ["twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety"];

#[rustfmt::skip]
const POWERS: [(u32, &str); 7] = [
    (18, "quintillion"), (15, "quadrillion"), (12, "trillion"), (9, "billion"), (6, "million"),
    (3, "thousand"), (2, "hundred"),
];

#[rustfmt::skip]
const ORDINAL_ENDINGS: [(&str, &str); 8] = [
    ("one", "first"), ("two", "second"), ("three", "third"), ("five", "fifth"), ("eight", "eighth"),
    ("nine", "ninth"), ("twelve", "twelfth"), ("y", "ieth"),
];

#[rustfmt::skip]
const ROMAN: [(usize, &str); 13] = [
    (1000, "M"), (900, "CM"), (500, "D"), (400, "CD"), (100, "C"), (90, "XC"), (50, "L"),
    (40, "XL"), (10, "X"), (9, "IX"), (5, "V"), (4, "IV"), (1, "I"),
];

pub(super) fn cardinal(n: i64) -> String {
    let mut powers = POWERS.iter().map(|&(exponent, name)| (10_i64.pow(exponent), name));
    let (head, joint, rest) = match powers.find(|&(power, _)| n >= power) {
        Some((power, name)) => (format!("{} {name}", cardinal(n / power)), ' ', n % power),
        None if n >= 20 => (TENS[n as usize / 10 - 2].to_owned(), '-', n % 10),
        None if n >= 0 => return UNITS[n as usize].to_owned(),
        None => ("negative".to_owned(), ' ', -n),
    };
    if rest == 0 { head } else { format!("{head}{joint}{}", cardinal(rest)) }
}

pub(super) fn ordinal(n: i64) -> String {
    let words = cardinal(n);
    let irregular = |(from, to): &(&str, &str)| Some(words.strip_suffix(from)?.to_owned() + to);
    ORDINAL_ENDINGS.iter().find_map(irregular).unwrap_or_else(|| format!("{words}th"))
}

pub(super) fn roman(world: &World, value: Value) -> Result<String> {
    let Some(n @ 1..4000) = value.as_fixnum() else {
        return Err(world.expected("an integer from 1 to 3999", value));
    };
    let (mut rest, mut text) = (n as usize, String::new());
    for (worth, letters) in ROMAN {
        text += &letters.repeat(rest / worth);
        rest %= worth;
    }
    Ok(text)
}
