//! The routes of the API. `docs/serve-api.md` is the contract.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Route {
    Outline,
    State,
    Save,
    Count,
    Effects,
    Why,
    Choose,
    Remove,
    Complete,
    Clear,
    Load,
    Undo,
    Redo,
}

impl Route {
    /// The route that follows `/api/`.
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "outline" => Self::Outline,
            "state" => Self::State,
            "save" => Self::Save,
            "count" => Self::Count,
            "effects" => Self::Effects,
            "why" => Self::Why,
            "choose" => Self::Choose,
            "remove" => Self::Remove,
            "complete" => Self::Complete,
            "clear" => Self::Clear,
            "load" => Self::Load,
            "undo" => Self::Undo,
            "redo" => Self::Redo,
            _ => return None,
        })
    }

    pub(super) fn takes_get(self) -> bool {
        matches!(self, Self::Outline | Self::State | Self::Save) || self.is_background()
    }

    /// Whether nobody waits for its answer, so that it must give way to everything else.
    pub(super) fn is_background(self) -> bool {
        matches!(self, Self::Count | Self::Effects)
    }
}
