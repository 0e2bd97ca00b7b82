//! Loading more copies of a model, on other threads, from the texts that the first was loaded from.

use crate::terminal::Findings;
use cool::files::Files;
use cool::internal::CommandModel;
use cool::{Error, Limits, Model};
use cool_budget::Budget;
use cool_formats::Encoding;
use cool_lang::{FileChange, FileStatus, Host, Machine};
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
    pub(super) findings: Arc<Findings>,
}

impl Recipe {
    pub(super) fn load(&self) -> Result<Model, Error> {
        let budget = Budget::default();
        let host = |is_loading| {
            let (recipe, budget) = (self.clone(), budget.clone());
            Box::new(CopyHost { recipe, budget, is_loading, reads: HashMap::new(), probes: 0 })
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
    /// How often this copy has read each file, and probed any, while loading.
    reads: HashMap<PathBuf, usize>,
    probes: usize,
}

impl CopyHost {
    fn files(&self) -> Files {
        let Recipe { encoding, limits, .. } = &self.recipe;
        Files { encoding: *encoding, most_bytes: limits.memory, budget: self.budget() }
    }

    /// What the first copy read at this point of its loading, or else what it read last.
    fn kept_text(&mut self, path: &Path) -> Option<String> {
        let texts = self.recipe.findings.texts.get(path)?;
        let reads = self.reads.entry(path.to_owned()).or_default();
        *reads += 1;
        texts.get(*reads - 1).filter(|_| self.is_loading).or(texts.last()).cloned()
    }

    fn skip_or_refuse_writing(&self) -> io::Result<()> {
        if self.is_loading {
            return Ok(());
        }
        let reason =
            "with --visitors, a daemon runs again for each request, and may not write files";
        Err(io::Error::new(io::ErrorKind::PermissionDenied, reason))
    }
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
        self.kept_text(path).map_or_else(|| self.files().read(path), Ok)
    }

    fn read_encoded(&mut self, path: &Path, encoding: &str) -> io::Result<String> {
        self.kept_text(path).map_or_else(|| self.files().read_encoded(path, encoding), Ok)
    }

    fn file_status(&mut self, path: &Path) -> io::Result<Option<FileStatus>> {
        match self.recipe.findings.statuses.get(self.probes) {
            Some((probed, status)) if self.is_loading && probed == path => {
                self.probes += 1;
                Ok(status.clone())
            }
            _ => self.files().status(path),
        }
    }

    fn change_file(&mut self, _path: &Path, _change: FileChange) -> io::Result<()> {
        self.skip_or_refuse_writing()
    }

    fn write_file(&mut self, _path: &Path, _text: &str) -> io::Result<()> {
        self.skip_or_refuse_writing()
    }
}
