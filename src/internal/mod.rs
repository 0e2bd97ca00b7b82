//! What the command needs of the library beyond its public API.
//!
//! This module may change in any release. It is visible only because the command is a separate
//! crate.

pub mod json;

pub use crate::model::configurator::{Audience, Configurator, Goal, Pick, Rejection, Selection};
pub use cool_stdlib::Proofs;

use crate::model::{Choice, Number, saved};
use crate::{Error, Model};
use cool_budget::Budget;
use cool_lang::{Exact, Host, Machine, World};
use cool_stdlib::Format;
use cool_stdlib::findings::Findings;
use cool_tms::Term;
use std::path::Path;

/// A model on the command's own machine, which has the terminal as its host.
pub trait CommandModel {
    /// A model that has no features yet. Its calls belong to the run that the machine has started,
    /// so that one time limit and one Ctrl-C cover the whole command.
    fn within_run(machine: Machine) -> Self;

    /// Loads a file as [`Model::open`] does. After a failure, the machine can still report it.
    fn load_model(&mut self, path: &Path, format: Format) -> Result<(), Error>;

    /// Loads a file, and leaves the mode of reasoning to it.
    fn load_program(&mut self, path: &Path, format: Format) -> Result<(), Error>;

    /// Ends the command's run. The model is then like one that the library opened: each call is a
    /// run, and output is kept. It reaches files through `files`.
    fn detach(&mut self, files: Box<dyn Host>);

    /// Makes several calls as one, and takes back all that they change.
    fn supposing<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T;

    /// The budget that its runs use.
    fn budget(&self) -> &Budget;

    /// Whether it has neither features nor quantities.
    fn is_empty(&self) -> bool;

    /// The terms that [`Model::explain`] explains for a name. There is at least one.
    fn goals(&mut self, name: &str) -> Result<Vec<Term>, Error>;

    /// The proofs of those terms, or of their opposites.
    fn proofs(&mut self, goals: &[Term]) -> Result<Proofs, Error>;

    /// Loads a file into an empty model, and gathers the findings with its choices set aside. After
    /// a failure, `findings` has those that were known by then.
    fn examine(
        &mut self,
        path: &Path,
        format: Format,
        findings: &mut Findings,
    ) -> Result<(), Error>;

    /// Everything in the model, for pictures and outlines.
    fn world(&self) -> &World;

    /// The machine, for ending the command.
    fn machine(&mut self) -> &mut Machine;
}

impl CommandModel for Model {
    fn within_run(machine: Machine) -> Self {
        let mut model = Self::on(machine);
        model.is_running = true;
        model
    }

    fn load_model(&mut self, path: &Path, format: Format) -> Result<(), Error> {
        self.run(|engine| Ok(engine.load_model(path, format)?))
    }

    fn load_program(&mut self, path: &Path, format: Format) -> Result<(), Error> {
        self.run(|engine| Ok(engine.load_program(path, format)?))
    }

    fn detach(&mut self, files: Box<dyn Host>) {
        self.keep_output(files);
        self.end_run();
    }

    fn supposing<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        Model::supposing(self, work)
    }

    fn budget(&self) -> &Budget {
        self.engine.budget()
    }

    fn is_empty(&self) -> bool {
        self.feature_count() == 0 && !self.engine.has_quantities()
    }

    fn goals(&mut self, name: &str) -> Result<Vec<Term>, Error> {
        self.run(|engine| engine.goals(name))
    }

    fn proofs(&mut self, goals: &[Term]) -> Result<Proofs, Error> {
        self.run(|engine| Ok(engine.proofs(goals)?))
    }

    fn examine(
        &mut self,
        path: &Path,
        format: Format,
        findings: &mut Findings,
    ) -> Result<(), Error> {
        cool_stdlib::keep_sites(&mut self.engine.machine.world);
        self.load_model(path, format)?;
        self.retract_all()?;
        self.run(|engine| Ok(findings.gather(&mut engine.machine.world)?))
    }

    fn world(&self) -> &World {
        &self.engine.machine.world
    }

    fn machine(&mut self) -> &mut Machine {
        &mut self.engine.machine
    }
}

/// The saved choices in a text that messages call `source`.
pub fn parse_choices(source: &str, text: &str, budget: &Budget) -> Result<Vec<Choice>, Error> {
    saved::parse(source, text, budget).map_err(|failure| failure.placed(&Default::default()))
}

/// A number of the language as one of the library.
pub fn number(exact: Exact) -> Number {
    Number(exact)
}

/// Forgets any stop, and counts no time until metering starts again. It is for waits on the user.
pub fn stop_clock(world: &mut World) {
    let time = world.limits.time.take();
    world.start_metering();
    world.limits.time = time;
}
