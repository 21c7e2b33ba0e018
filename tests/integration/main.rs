//! The built binary against real NATS and Postgres servers.

mod support;

mod bad_input;
mod catalog;
mod checks;
mod command_line;
mod dev;
mod events;
mod hooks;
mod issuing;
mod names;
mod queries;
mod reported_faults;
mod revoking;
mod roles;
mod stories;
