use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Actor, Blocks, OnFailure, Priority, Source, Stage};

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

/// A reason that staff can pick.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Reason {
    /// What `reason_id` names it by, in lower case.
    pub id: String,
    /// The type that it issues.
    #[serde(rename = "type")]
    pub kind: String,
    /// The text that the player reads.
    pub title: String,
    /// What it covers, for staff.
    pub description: Option<String>,
    /// Breaks a tie between punishments that end together.
    pub severity: u16,
    /// How long, or `permanent`; null for an instant type.
    pub duration: Option<String>,
    /// What each offence in turn gets, in place of `type` and `duration`. The last one repeats.
    pub steps: Vec<Step>,
    /// How long an offence counts towards the next step; null is for ever.
    pub forget_after: Option<String>,
}

/// One rung of a ladder.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Step {
    /// The type that it issues; the reason's by default.
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub kind: Option<String>,
    /// How long. Zero or none is permanent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration: Option<String>,
}

/// A program that is asked before something happens.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Hook {
    /// It is asked on `hook.NAME`.
    pub name: String,
    /// When it is asked.
    pub stage: Stage,
    /// Its place among the stage's hooks.
    pub priority: Priority,
    /// The types that it is asked about; all, if there are none.
    pub types: Vec<String>,
    /// How long it has to answer.
    pub timeout_ms: u32,
    /// What happens when it is absent, slow or wrong.
    pub on_failure: OnFailure,
}

/// A request for the catalog.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct CatalogQuery {
    /// Also tell what the player with this id is immune to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub player: Option<String>,
    /// Who asks; needed where roles are configured.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub actor: Option<Actor>,
}

/// What is in force: the settings, with the changes made at run time.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Catalog {
    /// The built-in types, then the custom ones.
    pub types: Vec<PunishmentType>,
    /// By id.
    pub reasons: Vec<Reason>,
    /// The templates, by key.
    pub messages: BTreeMap<String, String>,
    /// In the order in which they are asked.
    pub hooks: Vec<Hook>,
    /// The types that the player asked about is immune to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub immunity: Option<Vec<String>>,
}

/// A request to replace the templates. Keys left out return to the configured ones.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SetMessages {
    /// The templates, by key.
    pub messages: BTreeMap<String, String>,
    /// Who asks.
    pub actor: Actor,
    /// What the request came from; `API` by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
    /// Makes a retry safe; up to 128 characters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub request_id: Option<String>,
}

/// A request to add a reason, or replace it whole.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SetReason {
    /// Up to 64 letters, digits, `_` and `-`.
    pub id: String,
    /// The type that it issues; with `steps`, the first step's by default.
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub kind: Option<String>,
    /// The text that the player reads.
    pub title: String,
    /// What it covers, for staff.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    /// 1 by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub severity: Option<u16>,
    /// How long. Zero or none is permanent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration: Option<String>,
    /// The length in milliseconds, in place of `duration`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration_ms: Option<u64>,
    /// What each offence in turn gets, in place of `type` and `duration`. Up to 100.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steps: Option<Vec<Step>>,
    /// How long an offence counts towards the next step; for ever by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub forget_after: Option<String>,
    /// Who asks.
    pub actor: Actor,
    /// What the request came from; `API` by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
    /// Makes a retry safe; up to 128 characters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub request_id: Option<String>,
}

/// A request to remove a reason.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RemoveReason {
    /// The reason's id.
    pub id: String,
    /// Who asks.
    pub actor: Actor,
    /// What the request came from; `API` by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
    /// Makes a retry safe; up to 128 characters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub request_id: Option<String>,
}

/// A request to add a custom type, or replace it whole.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SetType {
    /// Up to 32 letters, digits and `_`.
    pub id: String,
    /// What it keeps a player from doing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub blocks: Option<Blocks>,
    /// Whether it is a moment, like a kick; false by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instant: Option<bool>,
    /// Whether it sends `state_changed` events; true by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state: Option<bool>,
    /// Who asks.
    pub actor: Actor,
    /// What the request came from; `API` by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
    /// Makes a retry safe; up to 128 characters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub request_id: Option<String>,
}

/// A request to add a hook, or replace it whole.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SetHook {
    /// Up to 64 letters, digits, `_` and `-`.
    pub name: String,
    /// When it is asked. Required.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stage: Option<Stage>,
    /// `NORMAL` by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub priority: Option<Priority>,
    /// The types that it is asked about; all by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub types: Option<Vec<String>>,
    /// 250 by default, and at most 10,000.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timeout_ms: Option<u32>,
    /// `allow` by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub on_failure: Option<OnFailure>,
    /// Who asks.
    pub actor: Actor,
    /// What the request came from; `API` by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
    /// Makes a retry safe; up to 128 characters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub request_id: Option<String>,
}

/// A request to remove a hook.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RemoveHook {
    /// The hook's name.
    pub name: String,
    /// Who asks.
    pub actor: Actor,
    /// What the request came from; `API` by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
    /// Makes a retry safe; up to 128 characters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub request_id: Option<String>,
}

/// A request to make a player immune to some types, and no others.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SetImmunity {
    /// The player's id.
    pub player: String,
    /// The types. An empty list ends the immunity.
    pub types: Vec<String>,
    /// Who asks.
    pub actor: Actor,
    /// What the request came from; `API` by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
    /// Makes a retry safe; up to 128 characters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub request_id: Option<String>,
}

/// The answer to a write that has nothing more to tell.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Receipt {
    /// The revision after the write.
    pub revision: u64,
    /// The epoch of that revision.
    pub epoch: String,
    /// Whether this is the stored answer to an earlier request with the same id.
    #[serde(default, skip_serializing_if = "super::is_false")]
    pub replayed: bool,
}
