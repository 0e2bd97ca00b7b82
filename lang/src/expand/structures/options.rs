//! The name and options of a `defstruct`.

use crate::expand::{Expander, Syntax};
use crate::world::Representation;
use crate::{Error, Result, suggest};
use cool_objects::Symbol;

/// Each option, and the fewest and most operands that it takes.
const OPTIONS: [(&str, usize, usize); 10] = [
    (":conc-name", 0, 1),
    (":constructor", 0, 2),
    (":copier", 0, 1),
    (":predicate", 0, 1),
    (":include", 1, usize::MAX),
    (":print-function", 0, 1),
    (":print-object", 0, 1),
    (":type", 1, 1),
    (":named", 0, 0),
    (":initial-offset", 1, 1),
];

/// The constructor passes an argument for each element, and a call can have only so many.
const MOST_OFFSET: i64 = 10_000;

pub(super) struct Constructor {
    pub(super) name: Symbol,
    /// Without one, it takes a keyword for each slot.
    pub(super) lambda_list: Option<Syntax>,
}

pub(super) struct Printer {
    /// Without one, the structure prints as `#S(...)`, whatever it includes.
    pub(super) function: Option<Syntax>,
    pub(super) takes_depth: bool,
}

pub(super) struct Options {
    pub(super) name: Symbol,
    /// What the names of the accessors start with.
    pub(super) prefix: String,
    pub(super) constructors: Vec<Constructor>,
    pub(super) copier: Option<Symbol>,
    pub(super) predicate: Option<Symbol>,
    /// The structure that is included, and then the slots of it that are declared again.
    pub(super) include: Vec<Syntax>,
    pub(super) printer: Option<Printer>,
    pub(super) representation: Representation,
    pub(super) is_named: bool,
    pub(super) offset: usize,
}

/// An option as it is written.
struct Given {
    keyword: &'static str,
    form: Syntax,
    operands: Vec<Syntax>,
}

impl Options {
    pub(super) fn parse(this: &mut Expander, header: Syntax) -> Result<Self> {
        let parts = super::name_and_rest(this, header, "a name, or (name option...)")?;
        let name = this.symbol(parts[0], "a structure's name")?;
        if name == Symbol::OBJECT {
            return Err(Error::new("the root class cannot be a structure").at(parts[0].span));
        }
        this.world().heap.symbols().pin(name);
        let given = given_options(this, &parts[1..])?;
        let find = |keyword: &str| given.iter().find(|option| option.keyword == keyword);
        let operand = |keyword: &str| find(keyword)?.operands.first().copied();
        let text = this.name(name).to_owned();
        let mut options = Self {
            name,
            prefix: match find(":conc-name") {
                Some(_) => prefix(this, operand(":conc-name"))?,
                None => format!("{text}-"),
            },
            constructors: constructors(this, &given, &format!("make-{text}"))?,
            copier: function_name(this, operand(":copier"), &format!("copy-{text}"))?,
            predicate: function_name(this, operand(":predicate"), &format!("{text}-p"))?,
            include: find(":include").map_or(Vec::new(), |option| option.operands.clone()),
            printer: find(":print-function").or(find(":print-object")).map(|option| Printer {
                function: option.operands.first().copied(),
                takes_depth: option.keyword == ":print-function",
            }),
            representation: representation(this, operand(":type"))?,
            is_named: find(":named").is_some(),
            offset: offset(this, operand(":initial-offset"))?,
        };
        let is_sequence = options.representation != Representation::Instance;
        let is_anonymous = is_sequence && !options.is_named;
        for option in &given {
            let problem = match option.keyword {
                ":initial-offset" if !is_sequence => "goes only with `:type`",
                ":print-function" | ":print-object" if is_sequence => "cannot go with `:type`",
                ":print-object" if find(":print-function").is_some() => {
                    "cannot go with `:print-function`"
                }
                ":predicate" if is_anonymous && options.predicate.is_some() => {
                    "needs `:named` to go with `:type`"
                }
                _ => continue,
            };
            return Err(Error::new(format!("`{}` {problem}", option.keyword)).at(option.form.span));
        }
        if is_anonymous {
            options.predicate = None;
        }
        Ok(options)
    }
}

fn given_options(this: &Expander, forms: &[Syntax]) -> Result<Vec<Given>> {
    let mut given: Vec<Given> = Vec::new();
    for &form in forms {
        let parts = super::name_and_rest(this, form, "an option")?;
        let Some(&(keyword, fewest, most)) = OPTIONS.iter().find(|own| this.is(parts[0], own.0))
        else {
            let (text, known) = (this.world().brief(parts[0].value), OPTIONS.map(|own| own.0));
            let listed = || format!("the options are: {}", known.join(" "));
            return Err(Error::new(format!("unknown option `{text}` of `defstruct`"))
                .help(suggest(&text, known).unwrap_or_else(listed))
                .at(form.span));
        };
        let problem = if parts.len() - 1 < fewest {
            "is missing a part"
        } else if parts.len() - 1 > most {
            "has too many parts"
        } else if keyword != ":constructor" && given.iter().any(|own| own.keyword == keyword) {
            "is given twice"
        } else {
            given.push(Given { keyword, form, operands: parts[1..].to_vec() });
            continue;
        };
        return Err(Error::new(format!("this `{keyword}` {problem}")).at(form.span));
    }
    Ok(given)
}

fn prefix(this: &Expander, form: Option<Syntax>) -> Result<String> {
    let Some(form) = form.filter(|form| !form.value.is_nil()) else { return Ok(String::new()) };
    match (form.value.as_symbol(), this.world().heap.as_string(form.value)) {
        (Some(name), _) => Ok(this.name(name).trim_start_matches(':').to_owned()),
        (_, Some(text)) => Ok(text.to_string()),
        _ => Err(this.expected("a symbol or a string", form)),
    }
}

/// The name given, or else the usual one. `nil` asks for no function.
fn function_name(this: &mut Expander, form: Option<Syntax>, usual: &str) -> Result<Option<Symbol>> {
    match form {
        None => Ok(Some(this.intern(usual))),
        Some(form) if form.value.is_nil() => Ok(None),
        Some(form) => this.symbol(form, "a function name").map(Some),
    }
}

fn constructors(this: &mut Expander, given: &[Given], usual: &str) -> Result<Vec<Constructor>> {
    let options = given.iter().filter(|option| option.keyword == ":constructor");
    let mut operand_lists: Vec<_> = options.map(|option| &option.operands[..]).collect();
    if operand_lists.is_empty() {
        operand_lists.push(&[]);
    }
    let mut constructors = Vec::new();
    for operands in operand_lists {
        if let Some(name) = function_name(this, operands.first().copied(), usual)? {
            constructors.push(Constructor { name, lambda_list: operands.get(1).copied() });
        }
    }
    Ok(constructors)
}

fn representation(this: &Expander, form: Option<Syntax>) -> Result<Representation> {
    let Some(form) = form else { return Ok(Representation::Instance) };
    match super::name_and_rest(this, form, "a type")?[..] {
        [kind] if this.is(kind, "list") => Ok(Representation::List),
        [kind] if this.is(kind, "vector") => Ok(Representation::Vector),
        [kind, item] if this.is(kind, "vector") && this.is(item, "t") => Ok(Representation::Vector),
        _ => Err(this.expected("the type list or vector", form)),
    }
}

fn offset(this: &Expander, form: Option<Syntax>) -> Result<usize> {
    let Some(form) = form else { return Ok(0) };
    match form.value.as_fixnum() {
        Some(offset @ 0..=MOST_OFFSET) => Ok(offset as usize),
        _ => Err(this.expected(&format!("an integer from 0 to {MOST_OFFSET}"), form)),
    }
}
