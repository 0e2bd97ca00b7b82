//! What the printer's variables, and the keywords of `write`, ask for.

use super::Style;
use crate::{Error, Result, World};
use cool_objects::{Symbol, Value};

/// The case in which symbols are printed.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Case {
    Preserve,
    Upper,
    Lower,
    Capitalized,
}

/// How to print a value.
#[derive(Clone, Copy, Debug)]
pub struct PrintOptions {
    /// Whom the text is for.
    pub style: Style,
    /// Whether what cannot be read back is an error. It overrides all that would leave something out.
    pub readably: bool,
    /// The base of integers.
    pub base: u32,
    /// Whether an integer shows its base.
    pub radix: bool,
    /// How many elements of each list or array are shown.
    pub length: Option<usize>,
    /// How many levels of lists and arrays are shown.
    pub level: Option<usize>,
    /// Whether long lists are broken into lines.
    pub pretty: bool,
    /// How many characters are on the line where the text starts.
    pub column: usize,
    pub(super) margin: usize,
    pub(super) case: Case,
    pub(super) array: bool,
    pub(super) gensym: bool,
    pub(super) circle: bool,
}

const DEFAULT_MARGIN: usize = 80;
/// The margin bounds the work of seeing whether an element fits.
const WIDEST_MARGIN: usize = 1 << 16;

impl PrintOptions {
    /// The defaults, whatever the variables say.
    pub const fn new(style: Style) -> Self {
        Self {
            style,
            readably: false,
            base: 10,
            radix: false,
            length: None,
            level: None,
            pretty: false,
            column: 0,
            margin: DEFAULT_MARGIN,
            case: Case::Preserve,
            array: true,
            gensym: true,
            circle: false,
        }
    }

    /// The same, for `princ` or for `prin1`.
    pub fn in_style(self, style: Style) -> Self {
        Self { style, readably: self.readably && style == Style::Readable, ..self }
    }

    /// Takes the value of one of the printer's variables. Any other variable changes nothing.
    pub fn set(&mut self, world: &World, variable: Symbol, value: Value) -> Result<()> {
        let is_on = !value.is_nil();
        let limit = || match world.heap.as_big_integer(value) {
            Some(n) if *n > 0.into() => Ok(None),
            _ => is_on.then(|| world.count(value)).transpose(),
        };
        match variable {
            Symbol::PRINT_ESCAPE => self.style = if is_on { Style::Readable } else { Style::Plain },
            Symbol::PRINT_READABLY => self.readably = is_on,
            Symbol::PRINT_BASE => self.base = world.radix(value)?,
            Symbol::PRINT_RADIX => self.radix = is_on,
            Symbol::PRINT_LENGTH => self.length = limit()?,
            Symbol::PRINT_LEVEL => self.level = limit()?,
            Symbol::PRINT_PRETTY => self.pretty = is_on,
            Symbol::PRINT_RIGHT_MARGIN => {
                self.margin = limit()?.unwrap_or(DEFAULT_MARGIN).min(WIDEST_MARGIN);
            }
            Symbol::PRINT_CASE => self.case = Case::named(world, value)?,
            Symbol::PRINT_ARRAY => self.array = is_on,
            Symbol::PRINT_GENSYM => self.gensym = is_on,
            Symbol::PRINT_CIRCLE => self.circle = is_on,
            Symbol::PRINT_LINES | Symbol::PRINT_MISER_WIDTH if is_on => {
                return Err(Error::new("the printer has no limit on lines, and no miser style"));
            }
            _ => {}
        }
        Ok(())
    }

    /// With what `readably` overrides.
    pub(super) fn settled(self) -> Self {
        if !self.readably {
            return self;
        }
        let (style, case) = (Style::Readable, Case::Preserve);
        Self { style, case, length: None, level: None, array: true, gensym: true, ..self }
    }
}

impl Case {
    fn named(world: &World, value: Value) -> Result<Self> {
        match value.as_symbol().map(|name| world.heap.name(name)) {
            Some(":preserve") => Ok(Self::Preserve),
            Some(":upcase") => Ok(Self::Upper),
            Some(":downcase") => Ok(Self::Lower),
            Some(":capitalize") => Ok(Self::Capitalized),
            _ => Err(world.expected(":preserve, :upcase, :downcase or :capitalize", value)),
        }
    }

    pub(super) fn apply(self, name: &str) -> String {
        let (mut text, mut in_word) = (String::new(), false);
        for c in name.chars() {
            match self {
                Self::Preserve => text.push(c),
                Self::Upper => text.extend(c.to_uppercase()),
                Self::Capitalized if !in_word => text.extend(c.to_uppercase()),
                Self::Lower | Self::Capitalized => text.extend(c.to_lowercase()),
            }
            in_word = c.is_alphanumeric();
        }
        text
    }
}

impl World {
    /// What the printer's variables ask for, `*print-escape*` among them.
    pub fn write_options(&mut self) -> PrintOptions {
        let mut options = PrintOptions::new(Style::Readable);
        for (variable, value) in self.changed_settings() {
            if let Err(error) = options.set(self, variable, value) {
                self.warn_of_setting(variable, &error.message);
            }
        }
        options
    }

    /// What the printer's variables ask of `princ` or `prin1`.
    pub fn print_options(&mut self, style: Style) -> PrintOptions {
        self.write_options().in_style(style)
    }
}
