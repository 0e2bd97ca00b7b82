//! Loading more copies of a model, on other threads, from the texts that the first was loaded from.

use cool::internal::CommandModel;
use cool::{Error, Limits, Model};
use cool_budget::Budget;
use cool_formats::Encoding;
use cool_lang::{Host, Machine};
use cool_stdlib::Format;
use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// All that loading a model depends on. Files that are edited later do not change it.
#[derive(Clone)]
pub(super) struct Recipe {
    pub(super) path: PathBuf,
    pub(super) format: Format,
    pub(super) encoding: Option<Encoding>,
    pub(super) seed: u64,
    pub(super) limits: Limits,
    pub(super) texts: Arc<HashMap<PathBuf, String>>,
}

impl Recipe {
    pub(super) fn load(&self) -> Result<Model, Error> {
        let budget = Budget::default();
        let host = |is_loading| {
            Box::new(CopyHost { recipe: self.clone(), budget: budget.clone(), is_loading })
        };
        let machine = Machine::new(&cool_stdlib::library(), host(true));
        let mut machine = machine.map_err(|error| Error::new(error.to_string()))?;
        machine.world.limits = self.limits.clone();
        // The first copy has loaded in time, and these load side by side.
        machine.world.limits.time = None;
        machine.world.random.seed(self.seed);
        machine.world.start_metering();
        let mut model = Model::within_run(machine);
        model.load_model(&self.path, self.format)?;
        model.detach(host(false));
        Ok(model)
    }
}

struct CopyHost {
    recipe: Recipe,
    budget: Budget,
    /// Whatever loading prints or writes, the first copy has done already.
    is_loading: bool,
}

impl Host for CopyHost {
    fn budget(&self) -> Budget {
        self.budget.clone()
    }

    fn write(&mut self, _text: &str) -> io::Result<()> {
        Ok(())
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        Ok(None)
    }

    fn read_file(&mut self, path: &Path) -> io::Result<String> {
        let Recipe { encoding, limits, texts, .. } = &self.recipe;
        if let Some(text) = texts.get(path) {
            return Ok(text.clone());
        }
        let (encoding, most_bytes, budget) = (*encoding, limits.memory, self.budget());
        cool::files::Files { encoding, most_bytes, budget }.read(path)
    }

    fn write_file(&mut self, _path: &Path, _text: &str) -> io::Result<()> {
        if self.is_loading {
            return Ok(());
        }
        let reason =
            "with --visitors, a daemon runs again for each request, and may not write files";
        Err(io::Error::new(io::ErrorKind::PermissionDenied, reason))
    }
}
