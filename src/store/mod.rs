//! Postgres: the log, the writer that adds to it, the follower that reads it, and queries.

#[macro_use]
mod session;

pub mod backlog;
mod batch;
mod body_digest;
mod catalog;
mod clock;
mod connection;
mod draft;
pub mod events;
pub mod expiry;
pub mod facts;
pub mod follower;
pub mod lease;
mod log;
pub mod migrate;
pub mod queries;
mod queue;
mod recent;
mod replica;
mod requests;
pub mod retention;
mod rows;
pub mod sightings;
pub mod transfer;
mod warnings;
mod writer;

pub use connection::{Database, Encryption, Host, Route};
pub use log::Position;
pub use replica::{Replica, State};
pub use requests::RetryKey;
pub use session::StoreError;
pub use writer::Writer;
