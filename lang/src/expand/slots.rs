//! The slots of `def-class`.

use super::binding::Signature;
use super::{Expander, Syntax};
use crate::mention::Role;
use crate::tree::{Expr, Node};
use crate::{Error, Result, suggest};
use cool_objects::{Symbol, Value};

const SHAPE: &str = "a slot: name, (name default) or (name :R default)";

/// The words that give a slot its kind, and what follows each.
const KINDS: [(&str, &[&str]); 6] = [
    (":one-of", &["options"]),
    (":many", &[]),
    (":range", &["low", "high"]),
    (":is", &["form"]),
    (":optional", &["Class"]),
    (":parts", &["Class", "low", "high"]),
];
const OPTIONS: [&str; 6] = [":step", ":when", ":default", ":label", ":description", ":unit"];

/// A slot's form, taken apart.
#[derive(Default)]
struct Declaration {
    kind: &'static str,
    /// What follows the kind, or else the default.
    operands: Vec<Syntax>,
    related: bool,
    /// In the order of `OPTIONS`.
    options: [Option<Syntax>; OPTIONS.len()],
}

/// Code for a list of the slot's name, place and kind; whether it is `:R`; whether its initial value
/// is computed; that value or the function that computes it; the method of `:when`; the function of
/// `:default`; its three texts; and the forms that shape its quantity or its parts.
pub(super) fn slot(this: &mut Expander, class: Symbol, form: Syntax) -> Result<Expr> {
    let parts = if form.value.is_cons() { this.parts(form, SHAPE)? } else { vec![form] };
    let name = this.symbol(parts[0], "a slot name")?;
    named_slot(this, class, name, form, &parts)
}

/// The same, for a slot whose form has been taken apart. The first part is where its name is.
pub(super) fn named_slot(
    this: &mut Expander,
    class: Symbol,
    name: Symbol,
    form: Syntax,
    parts: &[Syntax],
) -> Result<Expr> {
    this.mention(Role::Slot, name, parts[0].span, true);
    let declaration = match plain_declaration(this, &parts[1..])? {
        Some(declaration) => declaration,
        None => declaration_with_options(this, form, &parts[1..])?,
    };
    let Declaration { kind, ref operands, related, options } = declaration;
    let [step, condition, default, texts @ ..] = options;
    let start = this.start();
    let mut initial = match kind {
        ":is" => this.formula_method(name, class, operands[0])?,
        ":range" => {
            let bounds = this.exprs(&[&operands[..], step.as_slice()].concat())?;
            this.call_library("list", bounds)
        }
        ":optional" | ":parts" => {
            let part = this.symbol(operands[0], "a class name")?;
            this.mention(Role::Class, part, operands[0].span, false);
            let description = [vec![this.constant(part)], this.exprs(&operands[1..])?].concat();
            this.call_library("list", description)
        }
        _ => this.optional_expr(operands.first())?,
    };
    let is_computed = !matches!(this.tree.node(initial), Node::Constant(_));
    if is_computed && kind != ":is" {
        initial = this.close(start, name.into(), Vec::new(), initial);
    }
    let is_shaped = matches!(kind, ":range" | ":is" | ":optional" | ":parts");
    let kind = if kind.is_empty() { Symbol::NIL } else { this.intern(kind) };
    let mut fields: Vec<_> =
        [name.into(), form.span.to_value(), kind.into(), related.into(), is_computed.into()]
            .map(|field: Value| this.constant(field))
            .into();
    fields.push(initial);
    fields.push(match condition {
        Some(condition) => this.formula_method(name, class, condition)?,
        None => this.constant(Value::NIL),
    });
    fields.push(match default {
        Some(default) => this.thunk(&[default])?,
        None => this.constant(Value::NIL),
    });
    for text in texts {
        fields.push(this.optional_expr(text.as_ref())?);
    }
    let shaping = operands.iter().chain(&step).filter(|_| is_shaped).map(|form| form.value);
    let forms = this.world_mut().heap.list(&shaping.collect::<Vec<_>>());
    this.evaluator.keep(forms);
    fields.push(this.constant(forms));
    Ok(this.call_library("list", fields))
}

/// A slot with marks, in any order, and at most one other form. That form is its default or its
/// options, even if it is a keyword.
fn plain_declaration(this: &Expander, parts: &[Syntax]) -> Result<Option<Declaration>> {
    let mut declaration = Declaration::default();
    for &part in parts {
        let kind = [":one-of", ":many"].into_iter().find(|kind| this.is(part, kind));
        if this.is(part, ":R") {
            declaration.related = true;
        } else if this.is(part, ":r") {
            return Err(Error::new("the option is `:R`, with a capital").at(part.span));
        } else if let Some(kind) = kind.filter(|_| declaration.kind.is_empty()) {
            declaration.kind = kind;
        } else {
            declaration.operands.push(part);
        }
    }
    Ok((declaration.operands.len() <= 1).then_some(declaration))
}

fn declaration_with_options(
    this: &Expander,
    form: Syntax,
    parts: &[Syntax],
) -> Result<Declaration> {
    let (mut declaration, mut rest) = (Declaration::default(), parts);
    while let Some((&word, after)) = rest.split_first() {
        rest = after;
        let mut take = |name: &str, wanted: &[&str]| {
            let is_operand = |part: &Syntax| name == ":default" || !is_known(this, *part);
            let taken = rest.get(..wanted.len()).filter(|taken| taken.iter().all(is_operand));
            rest = &rest[taken.map_or(0, <[_]>::len)..];
            let help = format!("write {name} {}", wanted.join(" "));
            taken.ok_or_else(|| {
                Error::new(format!("this `{name}` is missing a part")).help(help).at(word.span)
            })
        };
        if this.is(word, ":R") {
            declaration.related = true;
        } else if let Some(at) = OPTIONS.iter().position(|option| this.is(word, option)) {
            if declaration.options[at].replace(take(OPTIONS[at], &["value"])?[0]).is_some() {
                return Err(Error::new(format!("`{}` is given twice", OPTIONS[at])).at(word.span));
            }
        } else if let Some(&(kind, wanted)) = KINDS.iter().find(|kind| this.is(word, kind.0)) {
            if !declaration.kind.is_empty()
                || !(wanted.is_empty() || declaration.operands.is_empty())
            {
                return Err(this.expected(SHAPE, form));
            }
            declaration.kind = kind;
            declaration.operands.extend(take(kind, wanted)?);
        } else if declaration.operands.is_empty() && !is_misspelt_option(this, word, rest) {
            declaration.operands.push(word);
        } else {
            return Err(unknown_option(this, word).unwrap_or_else(|| this.expected(SHAPE, form)));
        }
    }
    misplaced_option(&declaration).map_or(Ok(declaration), |problem| Err(problem.at(form.span)))
}

/// The keywords that a slot's declaration may have.
pub fn slot_words() -> impl Iterator<Item = &'static str> {
    KINDS.iter().map(|kind| kind.0).chain(OPTIONS).chain([":R"])
}

fn is_known(this: &Expander, part: Syntax) -> bool {
    slot_words().any(|word| this.is(part, word))
}

/// A keyword may be a slot's default, but then no value follows it.
fn is_misspelt_option(this: &Expander, word: Syntax, rest: &[Syntax]) -> bool {
    unknown_option(this, word).is_some() && rest.first().is_some_and(|&next| !is_known(this, next))
}

fn unknown_option(this: &Expander, word: Syntax) -> Option<Error> {
    let text = this.name(word.value.as_symbol()?);
    let listed = || format!("the options are: {}", slot_words().collect::<Vec<_>>().join(" "));
    text.starts_with(':').then(|| {
        Error::new(format!("unknown slot option `{text}`"))
            .help(suggest(text, slot_words()).unwrap_or_else(listed))
            .at(word.span)
    })
}

fn misplaced_option(declaration: &Declaration) -> Option<Error> {
    let &Declaration { kind, related, options: [step, condition, default, ..], .. } = declaration;
    let is_assigned = matches!(kind, "" | ":many");
    let problem = if step.is_some() && kind != ":range" {
        "`:step` goes only with `:range`".into()
    } else if related && !is_assigned && kind != ":one-of" {
        format!("`:R` cannot go with `{kind}`")
    } else if is_assigned && !related && (condition.is_some() || default.is_some()) {
        let option = if condition.is_some() { ":when" } else { ":default" };
        format!("`{option}` is for a choice, a quantity, a part or an :R slot")
    } else {
        return None;
    };
    Some(Error::new(problem))
}

impl Expander<'_> {
    /// A method of no arguments that evaluates a form.
    pub(super) fn formula_method(
        &mut self,
        name: Symbol,
        class: Symbol,
        form: Syntax,
    ) -> Result<Expr> {
        let title = self.world_mut().heap.list(&[name.into(), class.into()]);
        self.evaluator.keep(title);
        let lambda_list = Syntax { value: Value::NIL, ..form };
        let signature = Signature {
            name: title,
            block: None,
            class: Some(class),
            lambda_list,
            is_macro: false,
        };
        self.function(signature, &[form])
    }
}
