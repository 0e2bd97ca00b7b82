//! Finer questions and choices than the public API has.

use crate::embed::convert::{to_cool, to_rust};
use crate::model::{Choice, Model, Number, Outcome};
use crate::{Error, Handle, Value};
use cool_lang::term_value;

/// What the choices leave of one thing that has a name.
#[derive(Debug)]
pub enum Known {
    /// Whether a feature is selected, or a comparison holds, if that is decided.
    Truth(Option<bool>),
    /// A choice slot's option, or `nil` while it has several.
    Option(Value),
    /// A quantity's value, if only one is left.
    Number(Option<Number>),
}

/// What the choices leave of a feature, a comparison, a choice slot or a quantity.
pub fn known(model: &mut Model, name: &str) -> Result<Known, Error> {
    model.run(|engine| {
        let subject = engine.subject(name)?;
        if let Ok(term) = engine.world().term(subject) {
            return Ok(Known::Truth(engine.is_selected(term)?));
        }
        let world = &mut engine.machine.world;
        if let Some(slot) = world.as_choice(subject) {
            let option = world.chosen_value(&slot)?;
            return Ok(Known::Option(to_rust(world, option)));
        }
        let [low, high] = cool_stdlib::bounds(world, subject)?;
        Ok(Known::Number((low == high).then_some(Number(low))))
    })
}

/// The names of the features, in the model's order.
pub fn features(model: &mut Model) -> Result<Vec<String>, Error> {
    model.run(|engine| {
        let name = |feature| Ok(engine.budget().check().map(|()| engine.name(feature))?);
        engine.features().map(name).collect()
    })
}

/// The lowest and highest values of a quantity, or of a choice slot of numbers.
pub fn bounds(model: &mut Model, name: &str) -> Result<[Number; 2], Error> {
    model.run(|engine| {
        let quantity = engine.quantity(name)?;
        Ok(cool_stdlib::bounds(&mut engine.machine.world, quantity)?.map(Number))
    })
}

/// Like [`Model::choose`], with the keywords and values that `assume` takes.
pub fn choose(model: &mut Model, choice: &Choice, options: &[Value]) -> Result<Outcome, Error> {
    model.choose_with(choice, options)
}

/// The term that a choice stands for.
pub fn term_of(model: &mut Model, choice: &Choice) -> Result<Value, Error> {
    model.run(|engine| {
        let term = engine.term(choice)?;
        Ok(Handle::new(&mut engine.machine.world, term_value(term)).into())
    })
}

/// The choice that a term stands for.
pub fn choice_of(model: &mut Model, term: &Value) -> Result<Choice, Error> {
    model.run(|engine| {
        let word = to_cool(&mut engine.machine.world, term)?;
        Ok(engine.choice(engine.world().term(word)?))
    })
}

/// What [`Model::explain`] gives, with its picture as SVG.
#[cfg(feature = "pictures")]
pub fn explain(
    model: &mut Model,
    name: &str,
) -> Result<(crate::model::Explanation, String), Error> {
    use crate::pictures::{proof, svg};
    model.run(|engine| {
        let goals = engine.goals(name)?;
        let proofs = engine.proofs(&goals)?;
        let picture = svg::write(&proof::draw(engine.world(), &goals, &proofs)?, engine.budget())?;
        Ok((crate::model::questions::explanation(engine, proofs)?, picture))
    })
}
