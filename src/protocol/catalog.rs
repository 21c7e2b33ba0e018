use serde::{Deserialize, Serialize};

use super::Blocks;

/// A type of punishment.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct PunishmentType {
    /// Its name, in upper case.
    pub id: String,
    /// What it keeps a player from doing.
    pub blocks: Option<Blocks>,
    /// Whether it is a moment, like a kick, with no duration and nothing to lift.
    pub instant: bool,
    /// Whether it sends `state_changed` events.
    pub state: bool,
}
