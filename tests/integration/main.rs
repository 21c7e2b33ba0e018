//! The built binary against real NATS and Postgres servers.

mod support;

mod access;
mod bad_input;
mod batches;
mod catalog;
mod checks;
mod client;
mod command_line;
mod contract;
mod corrections;
mod dev;
mod escalation;
mod events;
mod examples;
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
mod transfer;
