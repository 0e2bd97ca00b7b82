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

impl Format {
    /// The format that was given, or else the one that the file's extension tells.
    pub(super) fn of(given: Option<Self>, path: &Path) -> cool_stdlib::Format {
        given.map_or_else(|| cool_stdlib::Format::of(path), Self::in_library)
    }

    pub(super) fn in_library(self) -> cool_stdlib::Format {
        match self {
            Self::Cool => cool_stdlib::Format::Cool,
            Self::Dimacs => cool_stdlib::Format::Dimacs,
            Self::Uvl => cool_stdlib::Format::Uvl,
            Self::FeatureIde => cool_stdlib::Format::FeatureIde,
        }
    }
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
        let mut model = Self::taking_over(Runtime::new()?);
        model.apply(options)?;
        model.run(|engine| Ok(engine.load_model(path, Format::of(options.format, path))?))?;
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

    /// Takes on all the options but the format.
    pub(super) fn apply(&mut self, options: &Options) -> Result<(), Error> {
        if let (Some(label), Some(access)) = (&options.encoding, &self.access) {
            let unknown = |error| Error::new(format!("{error}, but got `{}`", visible(label)));
            access.borrow_mut().files.encoding = Some(label.parse().map_err(unknown)?);
        }
        self.set_limits(options.limits.clone());
        self.engine.seed(options.seed);
        Ok(())
    }

    fn taking_over(Runtime { machine, access }: Runtime) -> Self {
        let mut model = Self::on(machine);
        model.keep_output(Box::new(Embedded(access.clone())));
        model.access = Some(access);
        model
    }
}
