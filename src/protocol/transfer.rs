use serde::{Deserialize, Serialize};

use super::{Actor, Blocks, Ended, Error, Identity, Metadata, Record, Source, Timestamp, Uuid};

/// A whole record on its way in or out. An export has every field of a record; an import needs a type and a target.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Portable {
    /// Kept if given. A record with an id that is stored already is a duplicate.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "server", schemars(with = "Option<String>"))]
    pub id: Option<Uuid>,
    /// Kept if it is above every number stored.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub number: Option<u64>,
    /// The type, in any of its spellings.
    #[serde(rename = "type")]
    pub kind: String,
    /// What it blocks, for a type that is not in the catalog.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub blocks: Option<Blocks>,
    /// The player's id.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub player: Option<String>,
    /// The player's name: a label beside `player`, or resolved without it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// The address or range that it covers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ip: Option<String>,
    /// Where it holds; `network` by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scope: Option<String>,
    /// Why it was issued.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The catalog reason that it was issued under.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason_id: Option<String>,
    /// That reason's severity.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub severity: Option<u16>,
    /// Whether it was kept from other players.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub silent: Option<bool>,
    /// Who issued it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub actor: Option<Identity>,
    /// What it was issued from; `IMPORT` by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
    /// When it was issued; the time of the import by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub issued_at: Option<Timestamp>,
    /// Its length, where there is no `expires_at`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration_ms: Option<u64>,
    /// When it runs out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expires_at: Option<Timestamp>,
    /// False makes it history, even with no `ended`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub active: Option<bool>,
    /// Whether it was a mistake.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub voided: Option<bool>,
    /// The issuer's own data.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metadata: Option<Metadata>,
    /// How it ended.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ended: Option<Ended>,
    /// The private note.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    /// For a warning: whether it has yet to be shown.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unseen: Option<bool>,
    /// Beside `id`: what the row that it was once imported from is known by.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "server", schemars(with = "Option<String>"))]
    pub fingerprint: Option<Uuid>,
}

/// A request to add up to 1,000 whole records, with no hooks and no effect on others.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Import {
    /// The records. One that is refused fails alone.
    pub records: Vec<Portable>,
    /// Stores nothing, and returns the records that would be stored.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dry_run: Option<bool>,
    /// Who asks.
    pub actor: Actor,
    /// What the request came from; `API` by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
    /// Makes a retry safe; up to 128 characters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub request_id: Option<String>,
}

/// The answer to an import.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Imported {
    /// How many were added.
    pub imported: u64,
    /// How many had been added before.
    pub duplicates: u64,
    /// Those that were refused.
    pub errors: Vec<ImportError>,
    /// After a dry run: those that would be added.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub records: Vec<Record>,
    /// The revision after the write.
    pub revision: u64,
    /// The epoch of that revision.
    pub epoch: String,
    /// Whether this is the stored answer to an earlier request with the same id.
    #[serde(default, skip_serializing_if = "super::is_false")]
    pub replayed: bool,
}

/// Why one record was not imported.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ImportError {
    /// Its place in the request, from 0.
    pub index: u32,
    /// The cause.
    pub error: Error,
}

/// A request for a page of whole records.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Export {
    /// The most to return: 50 by default, never over 500.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<u32>,
    /// The `next_cursor` of the page before.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cursor: Option<String>,
    /// Who asks.
    pub actor: Actor,
}

/// Whole records, by case number.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Exported {
    /// The records.
    pub records: Vec<Portable>,
    /// Fetches the next page; null on the last one.
    pub next_cursor: Option<String>,
}
