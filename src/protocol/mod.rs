//! The requests, replies and events that travel over NATS.
//!
//! Requests hold values as the text that people type, and the service validates them. Replies and
//! events hold canonical values.

#[macro_use]
mod macros;

pub(crate) mod address;
mod catalog;
mod check;
mod correct;
pub(crate) mod duration;
mod error;
mod event;
mod hook;
mod metadata;
mod player;
mod punish;
mod query;
mod record;
mod scope;
mod staff;
mod subject;
mod target;
mod time;
mod transfer;
mod wording;

pub use address::Address;
pub use catalog::*;
pub use check::*;
pub use correct::*;
pub use error::{Error, ErrorCode};
pub use event::*;
pub use hook::*;
pub use metadata::Metadata;
pub use player::PlayerId;
pub use punish::*;
pub use query::*;
pub use record::*;
pub use scope::Scope;
pub use staff::*;
pub use time::Timestamp;
pub use transfer::*;
pub use uuid::Uuid;

pub(crate) use error::{ErrorReply, quoted};
pub(crate) use scope::fold_name;
pub(crate) use subject::Endpoint;
#[cfg(feature = "server")]
pub(crate) use target::Target;

fn is_false(flag: &bool) -> bool {
    !flag
}

pub(crate) fn json(value: impl serde::Serialize) -> String {
    serde_json::to_string(&value).expect("wire types have string keys, so they always serialise")
}
