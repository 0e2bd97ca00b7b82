//! Making and retracting choices. Each call is one step to undo.

use super::{Choice, Model, Outcome};
use crate::Error;

impl Model {
    /// Makes a choice. Earlier ones that conflict with it are withdrawn, unless the model's
    /// selector decides otherwise. To lose none unasked, see [`allows`](Self::allows) first.
    ///
    /// A choice that the constraints alone rule out is a
    /// [`Contradiction`](crate::ErrorKind::Contradiction).
    pub fn choose(&mut self, choice: &Choice) -> Result<Outcome, Error> {
        self.change(|engine| {
            let term = engine.term(choice)?;
            let mut at_stake = engine.hypotheses();
            at_stake.retain(|&held| held != term);
            at_stake.push(term);
            engine.assume(term)?;
            at_stake.retain(|&term| !engine.is_held(term));
            Ok(Outcome { withdrawn: engine.choices(at_stake)? })
        })
    }

    /// Takes back whatever was chosen about a feature, if anything was.
    pub fn retract(&mut self, name: &str) -> Result<(), Error> {
        self.change(|engine| {
            let feature = engine.feature(name)?;
            Ok(engine.retract(feature)?)
        })
    }

    /// Takes back every choice, including those that the model's file made.
    pub fn retract_all(&mut self) -> Result<(), Error> {
        self.change(|engine| Ok(engine.retract_all()?))
    }

    /// Makes choices until no feature is open, leaving out what it can.
    pub fn complete(&mut self) -> Result<(), Error> {
        self.change(|engine| {
            engine.show_progress("completing the design");
            // A daemon may make choices of its own, and then the design is worked out afresh.
            loop {
                let mut design = engine.solution()?;
                // Selections go first: they decide most of the rest, which then needs no choice.
                design.sort_by_key(|term| !term.is_positive());
                let mut has_chosen = false;
                for term in design {
                    if !engine.is_believed(term)? {
                        has_chosen |= engine.try_assume(term)?;
                    }
                }
                if !has_chosen {
                    return Ok(());
                }
            }
        })
    }
}
