//! The built binary against real NATS and Postgres servers.

mod support;

mod access;
mod bad_input;
mod batches;
mod catalog;
mod checks;
mod command_line;
mod dev;
mod events;
mod faults;
mod hooks;
mod issuing;
mod names;
mod operation;
mod queries;
mod reported_bugs;
mod revoking;
mod roles;
mod secure_connections;
mod stories;
