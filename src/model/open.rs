//! Making a model.

use super::Model;
use crate::embed::host::Embedded;
use crate::{Error, Limits, Runtime};
use cool_lang::visible;
use std::path::Path;

/// A language in which models are written.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Format {
    /// COOL itself.
    Cool,
    /// Clauses in DIMACS CNF.
    Dimacs,
    /// The Universal Variability Language.
    Uvl,
    /// FeatureIDE's XML.
    FeatureIde,
}

/// How to open a model. Start from the default, and set the fields that should differ.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The limits on opening it, and then on each call.
    pub limits: Limits,
    /// The seed of its random numbers.
    pub seed: u64,
    /// The file's format. By default its extension tells, and an unknown one means COOL.
    pub format: Option<Format>,
    /// The encoding of files that are not Unicode, such as `windows-1252` or `shift-jis`. By
    /// default it is guessed.
    pub encoding: Option<String>,
}

impl Model {
    /// Opens a COOL, UVL, FeatureIDE or DIMACS file with the default [`Options`].
    ///
    /// A model that allows nothing gives an error with [the reason](Error::unsatisfiable).
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_with(path, &Options::default())
    }

    /// Like [`open`](Self::open), with these options.
    pub fn open_with(path: impl AsRef<Path>, options: &Options) -> Result<Self, Error> {
        let path = path.as_ref();
        let format = match options.format {
            Some(Format::Cool) => cool_stdlib::Format::Cool,
            Some(Format::Dimacs) => cool_stdlib::Format::Dimacs,
            Some(Format::Uvl) => cool_stdlib::Format::Uvl,
            Some(Format::FeatureIde) => cool_stdlib::Format::FeatureIde,
            None => cool_stdlib::Format::of(path),
        };
        let runtime = Runtime::new()?;
        if let Some(label) = &options.encoding {
            let unknown = |error| Error::new(format!("{error}, but got `{}`", visible(label)));
            runtime.access.borrow_mut().files.encoding = Some(label.parse().map_err(unknown)?);
        }
        let mut model = Self::taking_over(runtime);
        model.set_limits(options.limits.clone());
        model.engine.seed(options.seed);
        model.run(|engine| Ok(engine.load_model(path, format)?))?;
        Ok(model)
    }

    /// The model that a runtime has loaded or built. Its propositions become the features, and its
    /// hypotheses the choices.
    ///
    /// The runtime's limits, interrupters, Rust functions, selector and ban on files carry over.
    /// Take any captured output first. A runtime may reclaim propositions that nothing uses when
    /// there are very many, whereas [`open`](Self::open) keeps them all.
    pub fn from_runtime(runtime: Runtime) -> Result<Self, Error> {
        let mut model = Self::taking_over(runtime);
        model.run(|engine| Ok(engine.adopt_propositions()?))?;
        Ok(model)
    }

    fn taking_over(Runtime { machine, access }: Runtime) -> Self {
        let mut model = Self::on(machine);
        model.keep_output(Box::new(Embedded(access.clone())));
        model.access = Some(access);
        model
    }
}
