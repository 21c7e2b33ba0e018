//! The built binary against real NATS and Postgres servers.

mod support;

mod access;
mod bad_input;
mod batches;
mod catalog;
mod checks;
mod client;
mod command_line;
mod console;
mod contract;
mod corrections;
mod dev;
mod escalation;
mod events;
mod examples;
mod faults;
mod forward;
mod group_commit;
mod hooks;
mod issuing;
mod names;
mod operation;
mod queries;
mod reported_bugs;
mod rest;
mod revoking;
mod roles;
mod secure_connections;
mod stories;
mod transfer;
