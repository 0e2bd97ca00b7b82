//! Making and retracting choices. Each call is one step to undo.

use super::engine::{Direction, Engine};
use super::{Choice, Model, Number, Outcome, Refusal};
use crate::embed::convert::to_cool;
use crate::{Error, Value};
use cool_lang::{ErrorKind, term_value};
use cool_tms::Term;

impl Model {
    /// Makes a choice. Earlier ones that conflict with it are withdrawn, unless the model's
    /// selector decides otherwise, or refuses it. To lose none unasked, see [`allows`](Self::allows) first.
    ///
    /// A choice that the constraints alone rule out is a
    /// [`Contradiction`](crate::ErrorKind::Contradiction).
    pub fn choose(&mut self, choice: &Choice) -> Result<Outcome, Error> {
        self.choose_with(choice, &[])
    }

    /// `options` are keywords and values for `assume`.
    pub(super) fn choose_with(
        &mut self,
        choice: &Choice,
        options: &[Value],
    ) -> Result<Outcome, Error> {
        self.change(|engine| {
            let term = engine.term(choice)?;
            let _kept = engine.keep(term);
            let mut at_stake = engine.hypotheses();
            at_stake.retain(|&held| held != term);
            at_stake.push(term);
            let options = options.iter().map(|own| to_cool(&mut engine.machine.world, own));
            let options: Vec<_> = options.collect::<Result<_, _>>()?;
            let is_taken = engine.assume(term, &options).map_err(|error| match error.kind {
                ErrorKind::Contradiction if error.help.is_none() => {
                    error.help(engine.range_in_words(term))
                }
                _ => error,
            })?;
            if !is_taken {
                let conflict = engine.choices(engine.last_refusal())?;
                let refusal = Refusal { choice: choice.clone(), conflict };
                return Ok(Outcome { withdrawn: Vec::new(), refusal: Some(refusal) });
            }
            at_stake.retain(|&term| !engine.is_held(term));
            Ok(Outcome { withdrawn: engine.choices(at_stake)?, refusal: None })
        })
    }

    /// Takes back whatever was chosen about a feature, a quantity or a choice slot, if anything was.
    /// A comparison, such as `beam/length <= 1200`, counts as the name of a feature.
    pub fn retract(&mut self, name: &str) -> Result<(), Error> {
        self.change(|engine| {
            let subject = engine.subject(name)?;
            Ok(engine.retract(subject)?)
        })
    }

    /// Takes back just this choice, if it is held. Other choices about its quantity stay.
    pub fn retract_choice(&mut self, choice: &Choice) -> Result<(), Error> {
        self.change(|engine| {
            let term = engine.term(choice)?;
            if engine.is_held(term) {
                engine.retract(term_value(term))?;
            }
            Ok(())
        })
    }

    /// Takes back every choice, including those that the model's file made.
    pub fn retract_all(&mut self) -> Result<(), Error> {
        self.change(|engine| Ok(engine.retract_all()?))
    }

    /// Makes choices until no feature is open and every quantity has one value.
    ///
    /// It keeps each default that it can, in order. Then it leaves out what it can, and takes the
    /// first possible option of each choice slot and the lowest value of each range.
    pub fn complete(&mut self) -> Result<(), Error> {
        self.change(|engine| {
            engine.show_progress("completing the design");
            loop {
                let design = engine.suggested_design()?;
                if !adopt(engine, design)? {
                    return Ok(());
                }
            }
        })
    }

    /// [Completes](Self::complete) to a design in which a quantity is least, and gives its value. The
    /// name may also be that of a UVL attribute, which is summed over the selected features.
    ///
    /// If a limit stops the search, the error tells the best design so far and the bound.
    pub fn minimize(&mut self, name: &str) -> Result<Number, Error> {
        self.optimize(name, Direction::Least)
    }

    /// Like [`minimize`](Self::minimize), for the greatest value.
    pub fn maximize(&mut self, name: &str) -> Result<Number, Error> {
        self.optimize(name, Direction::Greatest)
    }

    fn optimize(&mut self, name: &str, direction: Direction) -> Result<Number, Error> {
        self.change(|engine| {
            engine.show_progress("looking for the best design");
            loop {
                let (value, design) = engine.best_design(name, direction)?;
                if !adopt(engine, design)? {
                    return Ok(value);
                }
            }
        })
    }
}

/// Chooses the terms of a design that do not follow already. Says whether a daemon may then have
/// made choices of its own, so that the design must be worked out afresh.
fn adopt(engine: &mut Engine, mut design: Vec<Term>) -> cool_lang::Result<bool> {
    let _kept: Vec<_> = design.iter().filter_map(|&term| engine.keep(term)).collect();
    // Selections go first: they decide most of the rest, which then needs no choice. Values go last,
    // when those of absent parts are known.
    design.sort_by_key(|&term| (engine.is_comparison(term), !term.is_positive()));
    let (has_daemons, mut has_chosen) = (engine.has_daemons(), false);
    for term in design {
        if !engine.is_believed(term)? {
            has_chosen |= engine.try_assume(term)?;
        }
    }
    Ok(has_chosen && has_daemons)
}
