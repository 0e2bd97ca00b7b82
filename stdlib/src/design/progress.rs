//! Saying how far long work has come, and taking that away again.

use cool_lang::Io;

pub(super) struct Progress<'a> {
    io: &'a mut Io,
    is_shown: bool,
    /// The activity and the percentage that were last shown.
    share: Option<(&'static str, usize)>,
}

impl<'a> Progress<'a> {
    pub(super) fn new(io: &'a mut Io) -> Self {
        Self { io, is_shown: false, share: None }
    }

    pub(super) fn show(&mut self, text: &str) {
        self.is_shown = true;
        self.io.progress(Some(text));
    }

    /// Shows a percentage, when it changes.
    pub(super) fn share(&mut self, activity: &'static str, done: usize, all: usize) {
        let percent = 100 * done / all.max(1);
        if self.share.replace((activity, percent)) != self.share {
            self.show(&format!("{activity}: {percent}%"));
        }
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        if self.is_shown {
            self.io.progress(None);
        }
    }
}
