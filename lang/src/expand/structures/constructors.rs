//! The constructors of a structure.

use super::options::Constructor;
use super::{Definition, name_and_rest};
use crate::Result;
use crate::expand::binding::Signature;
use crate::expand::{Expander, Syntax};
use crate::world::{Element, Representation, StructureSlot};
use cool_objects::{Symbol, Value};
use rustc_hash::FxHashMap;

/// A constructor's lambda list, and how it fills the slots.
#[derive(Default)]
struct Parameters {
    lambda_list: Vec<Value>,
    /// By slot: the variable that holds its value. `None` leaves it `nil`, whatever its type.
    variables: FxHashMap<Symbol, Option<Symbol>>,
}

impl Definition {
    pub(super) fn define_constructor(
        &mut self,
        this: &mut Expander,
        constructor: &Constructor,
    ) -> Result<()> {
        let parameters = match constructor.lambda_list {
            Some(lambda_list) => self.given_parameters(this, lambda_list)?,
            None => self.keyword_parameters(this),
        };
        let span = constructor.lambda_list.map_or(this.span, |given| given.span);
        let lambda_list = Syntax { value: this.built(&parameters.lambda_list), span };
        let body = Syntax { value: self.construction(this, &parameters), span: this.span };
        let function = this.function(Signature::named(constructor.name, lambda_list), &[body])?;
        self.define(this, constructor.name, constructor.lambda_list, function)
    }

    fn keyword_parameters(&self, this: &mut Expander) -> Parameters {
        let mut parameters = Parameters::default();
        parameters.lambda_list.push(this.intern("&key").into());
        for slot in self.layout.slots() {
            // An uninterned variable gives the slot's keyword, and is never a dynamic one.
            let text = this.name(slot.name).to_owned();
            let variable = this.world_mut().heap.fresh_symbol(&text);
            parameters.lambda_list.push(this.built(&[variable.into(), slot.default]));
            parameters.variables.insert(slot.name, Some(variable));
        }
        parameters
    }

    /// Each parameter fills the slot of its name. An optional one with no default takes the slot's.
    fn given_parameters(&self, this: &mut Expander, lambda_list: Syntax) -> Result<Parameters> {
        let mut parameters = Parameters::default();
        let mut section = String::new();
        for form in this.parts(lambda_list, "a list of parameters")? {
            let parts = name_and_rest(this, form, "a parameter")?;
            // A keyword parameter may be written ((:keyword variable) default).
            let renamed = this.dotted_parts(parts[0]).0.last().copied();
            let variable = this.symbol(renamed.unwrap_or(parts[0]), "a variable")?;
            if this.name(variable).starts_with('&') {
                section = this.name(variable).to_owned();
            }
            let has_default = parts.len() > 1;
            let slot = self.layout.slots().find(|slot| slot.name == variable);
            parameters.lambda_list.push(match slot {
                Some(slot) if !has_default && matches!(&section[..], "&optional" | "&key") => {
                    this.built(&[parts[0].value, slot.default])
                }
                _ => form.value,
            });
            let is_filled = has_default || section != "&aux";
            parameters.variables.insert(variable, is_filled.then_some(variable));
            if let Some(supplied) = parts.get(2).and_then(|flag| flag.value.as_symbol()) {
                parameters.variables.insert(supplied, Some(supplied));
            }
        }
        Ok(parameters)
    }

    /// The form that makes the structure.
    fn construction(&self, this: &mut Expander, parameters: &Parameters) -> Value {
        let (function, kind) = match self.layout.representation {
            Representation::Instance => ("%make-structure", self.options.name),
            Representation::List => ("%make-typed-structure", this.intern("list")),
            Representation::Vector => ("%make-typed-structure", this.intern("vector")),
        };
        let mut call = vec![this.intern(function).into(), this.quotation(kind.into())];
        for element in &self.layout.elements {
            match element {
                Element::Filler(filler) => call.push(this.quotation((*filler).into())),
                Element::Slot(slot) => {
                    if self.layout.representation == Representation::Instance {
                        call.push(this.quotation(slot.name.into()));
                    }
                    call.push(match parameters.variables.get(&slot.name) {
                        Some(&Some(variable)) => checked(this, slot, variable.into()),
                        Some(None) => Value::NIL,
                        None => checked(this, slot, slot.default),
                    });
                }
            }
        }
        this.built(&call)
    }
}

fn checked(this: &mut Expander, slot: &StructureSlot, form: Value) -> Value {
    if slot.value_type == Value::T {
        return form;
    }
    let [value_type, name] = [slot.value_type, slot.name.into()].map(|part| this.quotation(part));
    let check = this.intern("%check-slot").into();
    this.built(&[check, form, value_type, name])
}
