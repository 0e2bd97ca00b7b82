//! Lambda lists: reading one, and binding it to a call's arguments or to the parts of a list.

use super::{Expander, Syntax};
use crate::bytecode::Parameters;
use crate::tree::{Binding, Expr, Node, Primitive, Var};
use crate::{Error, Result};
use cool_objects::{Symbol, Value};
use rustc_hash::FxHashSet;

type Bindings = Vec<(Binding, Expr)>;

/// Wherever it has a variable, other than after `&aux`, it may have another lambda list.
pub(super) struct LambdaList {
    form: Syntax,
    /// Whether it matches a list or a macro's form. Then it may have `&whole`, and `()` as a part.
    is_pattern: bool,
    whole: Option<Syntax>,
    required: Vec<Syntax>,
    optional: Vec<Optional>,
    rest: Option<Syntax>,
    keys: Option<Vec<(Symbol, Optional)>>,
    other_keywords: bool,
    aux: Vec<Vec<Syntax>>,
}

#[derive(Clone, Copy)]
struct Optional {
    target: Syntax,
    default: Option<Syntax>,
    /// The variable that says whether a value was given.
    flag: Option<Syntax>,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Section {
    Required,
    Optional,
    Rest,
    Key,
    Aux,
}

impl LambdaList {
    pub(super) fn read(this: &mut Expander, form: Syntax, is_pattern: bool) -> Result<Self> {
        let (mut parts, tail) = this.dotted_parts(form);
        if !tail.value.is_nil() {
            if parts.is_empty() {
                return Err(this.expected("a list of parameters", form));
            }
            parts.extend([Syntax { value: this.intern("&rest").into(), ..tail }, tail]);
        }
        let (whole, parts) = match parts[..] {
            [marker, whole, ref others @ ..] if is_pattern && this.is(marker, "&whole") => {
                (Some(whole), others)
            }
            _ => (None, &parts[..]),
        };
        let (required, optional, rest, keys, other_keywords, aux) = Default::default();
        let mut list =
            Self { form, is_pattern, whole, required, optional, rest, keys, other_keywords, aux };
        let (mut section, mut seen) = (Section::Required, FxHashSet::default());
        for &part in parts {
            let next = match part.value.as_symbol().map_or("", |symbol| this.name(symbol)) {
                "&optional" => Section::Optional,
                "&rest" | "&body" => Section::Rest,
                "&key" => Section::Key,
                "&aux" => Section::Aux,
                "&allow-other-keys" if section == Section::Key => {
                    list.other_keywords = true;
                    continue;
                }
                name if name.starts_with('&') => {
                    return Err(this.expected("&optional, &rest, &key or &aux", part));
                }
                name if !matches!(name, "" | "_" | "nil") && !seen.insert(part.value) => {
                    return Err(Error::new(format!("`{name}` is a parameter twice")).at(part.span));
                }
                _ => {
                    list.add(this, part, section)?;
                    continue;
                }
            };
            if next <= section || (section == Section::Rest && list.rest.is_none()) {
                let message =
                    "a lambda list goes: required, &optional, &rest and one name, &key, &aux";
                return Err(Error::new(message).at(part.span));
            }
            section = next;
            if section == Section::Key {
                list.keys = Some(Vec::new());
            }
        }
        if section == Section::Rest && list.rest.is_none() {
            return Err(Error::new("a name must follow &rest").at(form.span));
        }
        Ok(list)
    }

    fn add(&mut self, this: &mut Expander, form: Syntax, section: Section) -> Result<()> {
        match section {
            Section::Required => self.required.push(form),
            Section::Optional => self.optional.push(Optional::read(this, form)?),
            Section::Rest if self.rest.is_some() => {
                return Err(Error::new("only one name can follow &rest").at(form.span));
            }
            Section::Rest => self.rest = Some(form),
            Section::Key => {
                let key = Optional::read(this, form)?.with_keyword(this)?;
                self.keys.get_or_insert_default().push(key);
            }
            Section::Aux => self.aux.push(this.binding_spec(form, 2)?),
        }
        Ok(())
    }

    /// Binds it to the registers that a caller fills, which it adds to `arguments`. A macro that
    /// wants its whole form takes its operands as one list.
    pub(super) fn bind_arguments(
        &self,
        this: &mut Expander,
        function_name: Value,
        arguments: &mut Vec<Var>,
        bindings: &mut Bindings,
    ) -> Result<Parameters> {
        let receivers = arguments.len();
        let mut next_argument = |this: &mut Expander| {
            let argument = this.new_var();
            arguments.push(argument);
            argument
        };
        if let Some(whole) = self.whole {
            let operands = next_argument(this);
            let pair = [this.constant(function_name), this.local(operands)];
            let form = this.primitive(Primitive::Cons, pair);
            self.bind_value(this, whole, form, bindings)?;
            self.bind_elements(this, operands, bindings)?;
            return Ok(Parameters { rest: true, ..Parameters::default() });
        }
        for &target in &self.required {
            let argument = next_argument(this);
            self.bind_target(this, target, argument, bindings)?;
        }
        for &optional in &self.optional {
            let argument = next_argument(this);
            self.bind_optional(this, optional, Given::Argument(argument), bindings)?;
        }
        if let Some(target) = self.rest {
            let argument = next_argument(this);
            self.bind_target(this, target, argument, bindings)?;
        }
        for &(_, optional) in self.keys.iter().flatten() {
            let argument = next_argument(this);
            self.bind_optional(this, optional, Given::Argument(argument), bindings)?;
        }
        self.bind_aux(this, bindings)?;
        Ok(Parameters {
            required: receivers + self.required.len(),
            optional: self.optional.len(),
            rest: self.rest.is_some(),
            keywords: self.keys.as_ref().map(|keys| keys.iter().map(|key| key.0).collect()),
            other_keywords: self.other_keywords,
        })
    }

    fn bind_elements(&self, this: &mut Expander, list: Var, bindings: &mut Bindings) -> Result<()> {
        let args = vec![
            this.local(list),
            this.constant(self.form.value),
            this.constant(Value::count(self.required.len())),
            this.constant(Value::count(self.optional.len())),
            this.constant(self.rest.is_some() || self.keys.is_some()),
        ];
        let check = this.call_library("%check-shape", args);
        let mut rest = this.temporary(check, bindings);
        let advance = |this: &mut Expander, rest: Var, bindings: &mut Bindings| {
            let tail = this.primitive_of(Primitive::Cdr, rest);
            this.temporary(tail, bindings)
        };
        for &target in &self.required {
            let element = this.primitive_of(Primitive::Car, rest);
            self.bind_value(this, target, element, bindings)?;
            rest = advance(this, rest, bindings);
        }
        for &optional in &self.optional {
            self.bind_optional(this, optional, Given::HeadOf(rest), bindings)?;
            rest = advance(this, rest, bindings);
        }
        if let Some(target) = self.rest {
            let tail = this.local(rest);
            self.bind_value(this, target, tail, bindings)?;
        }
        if let Some(keys) = &self.keys {
            let mut args = vec![this.local(rest), this.constant(self.other_keywords)];
            args.extend(keys.iter().map(|key| this.constant(key.0)));
            let check = this.call_library("%check-keywords", args);
            this.temporary(check, bindings);
            for &(keyword, optional) in keys {
                let args = vec![this.local(rest), this.constant(keyword)];
                let tail = this.call_library("%after-keyword", args);
                let tail = this.temporary(tail, bindings);
                self.bind_optional(this, optional, Given::HeadOf(tail), bindings)?;
            }
        }
        self.bind_aux(this, bindings)
    }

    fn bind_optional(
        &self,
        this: &mut Expander,
        optional: Optional,
        given: Given,
        bindings: &mut Bindings,
    ) -> Result<()> {
        let clause = (given.test(this), given.value(this));
        let default = this.optional_expr(optional.default.as_ref())?;
        let value = this.node(Node::Cond(vec![clause], default));
        self.bind_value(this, optional.target, value, bindings)?;
        let Some(flag) = optional.flag else { return Ok(()) };
        let clause = (given.test(this), this.constant(Value::T));
        let otherwise = this.constant(Value::NIL);
        let is_given = this.node(Node::Cond(vec![clause], otherwise));
        let var = this.temporary(is_given, bindings);
        this.name_var(flag, var, bindings)
    }

    fn bind_aux(&self, this: &mut Expander, bindings: &mut Bindings) -> Result<()> {
        self.aux.iter().try_for_each(|spec| {
            let value = this.optional_expr(spec.get(1))?;
            let var = this.temporary(value, bindings);
            this.name_var(spec[0], var, bindings)
        })
    }

    fn bind_value(
        &self,
        this: &mut Expander,
        target: Syntax,
        value: Expr,
        bindings: &mut Bindings,
    ) -> Result<()> {
        let var = this.temporary(value, bindings);
        self.bind_target(this, target, var, bindings)
    }

    fn bind_target(
        &self,
        this: &mut Expander,
        target: Syntax,
        var: Var,
        bindings: &mut Bindings,
    ) -> Result<()> {
        if target.value.is_cons() || (self.is_pattern && target.value.is_nil()) {
            return destructure(this, target, var, bindings);
        }
        this.name_var(target, var, bindings)
    }
}

/// Binds the variables of a lambda list to the parts of a list.
pub(super) fn destructure(
    this: &mut Expander,
    pattern: Syntax,
    list: Var,
    bindings: &mut Bindings,
) -> Result<()> {
    this.nested(pattern.span, |this| {
        let pattern = LambdaList::read(this, pattern, true)?;
        if let Some(whole) = pattern.whole {
            let value = this.local(list);
            pattern.bind_value(this, whole, value, bindings)?;
        }
        pattern.bind_elements(this, list, bindings)
    })
}

impl Optional {
    fn read(this: &Expander, form: Syntax) -> Result<Self> {
        let spec = this.binding_spec(form, 3)?;
        Ok(Self { target: spec[0], default: spec.get(1).copied(), flag: spec.get(2).copied() })
    }

    /// After `&key`, a list in the variable's place is `(keyword variable)`.
    fn with_keyword(self, this: &mut Expander) -> Result<(Symbol, Self)> {
        const SHAPE: &str = "a variable, or (keyword variable)";
        if !self.target.value.is_cons() {
            let name = this.symbol(self.target, "a variable")?;
            return Ok((this.intern(&format!(":{}", this.name(name))), self));
        }
        match this.parts(self.target, SHAPE)?[..] {
            [keyword, target] if keyword.value.as_symbol().is_some() => {
                Ok((this.world().symbol(keyword.value)?, Self { target, ..self }))
            }
            _ => Err(this.expected(SHAPE, self.target)),
        }
    }
}

/// Where the value of an optional parameter is, if it has one.
#[derive(Clone, Copy)]
enum Given {
    Argument(Var),
    /// The first element of a list that may be empty.
    HeadOf(Var),
}

impl Given {
    fn test(self, this: &mut Expander) -> Expr {
        match self {
            Self::Argument(argument) => this.node(Node::Supplied(argument)),
            Self::HeadOf(list) => this.local(list),
        }
    }

    fn value(self, this: &mut Expander) -> Expr {
        match self {
            Self::Argument(argument) => this.local(argument),
            Self::HeadOf(list) => this.primitive_of(Primitive::Car, list),
        }
    }
}
