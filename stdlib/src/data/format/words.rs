//! Integers in English words and in Roman numerals, for `~R`.

use crate::data::number::Number;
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
const THOUSANDS: [&str; 21] = [
    "thousand", "million", "billion", "trillion", "quadrillion", "quintillion", "sextillion",
    "septillion", "octillion", "nonillion", "decillion", "undecillion", "duodecillion", "tredecillion",
    "quattuordecillion", "quindecillion", "sexdecillion", "septendecillion", "octodecillion",
    "novemdecillion", "vigintillion",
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

pub(super) fn cardinal(world: &World, value: Value) -> Result<String> {
    let integer =
        Number::try_of(world, value).and_then(|number| Some((number.sign(), number.exact()?)));
    let (sign, integer) = integer.ok_or_else(|| world.expected("an integer", value))?;
    if sign.is_eq() {
        return Ok(UNITS[0].to_owned());
    }
    let (mut rest, mut words) = (integer.magnitude().clone(), Vec::new());
    for name in std::iter::once(None).chain(THOUSANDS.map(Some)) {
        let group = usize::try_from(&rest % 1000_u32).unwrap_or_default();
        rest /= 1000_u32;
        if group > 0 {
            words.extend(name.map(String::from));
            words.push(below_thousand(group));
        }
    }
    if rest.bits() > 0 {
        return Err(world.expected("an integer of at most 66 digits", value));
    }
    words.extend(sign.is_lt().then(|| "negative".to_owned()));
    words.reverse();
    Ok(words.join(" "))
}

fn below_thousand(n: usize) -> String {
    let (head, joint, rest) = match n {
        100.. => (format!("{} hundred", UNITS[n / 100]), ' ', n % 100),
        20.. => (TENS[n / 10 - 2].to_owned(), '-', n % 10),
        _ => return UNITS[n].to_owned(),
    };
    if rest == 0 { head } else { format!("{head}{joint}{}", below_thousand(rest)) }
}

/// The ordinal that goes with the words of a cardinal.
pub(super) fn ordinal(words: String) -> String {
    let irregular = |(from, to): &(&str, &str)| Some(words.strip_suffix(from)?.to_owned() + to);
    ORDINAL_ENDINGS.iter().find_map(irregular).unwrap_or_else(|| format!("{words}th"))
}

/// The old style never subtracts, so 4 is IIII.
pub(super) fn roman(world: &World, value: Value, is_old: bool) -> Result<String> {
    let most = if is_old { 4999 } else { 3999 };
    let Some(n) = value.as_fixnum().filter(|n| (1..=most).contains(n)) else {
        return Err(world.expected(&format!("an integer from 1 to {most}"), value));
    };
    let (mut rest, mut text) = (n as usize, String::new());
    for (worth, letters) in ROMAN.into_iter().filter(|(_, letters)| !is_old || letters.len() == 1) {
        text += &letters.repeat(rest / worth);
        rest %= worth;
    }
    Ok(text)
}
