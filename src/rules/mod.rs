//! Decisions. Each is a function of state, command and time, with no clock and no I/O.

mod active;
mod admin;
mod audit;
pub mod catalog;
pub mod check;
mod command;
mod correction;
mod ending;
pub mod escalation;
mod guard;
mod history;
mod import;
pub mod input;
mod issue;
mod ledger;
pub mod messages;
#[cfg(test)]
mod model_test;
mod overlay;
mod policy;
mod revoke;
pub mod roles;
mod rollback;
pub mod template;
pub mod vetting;
pub mod words;

pub use admin::Proposal;
pub use command::keep_what_fits;
pub use command::{Action, Command, Facts, Needs, Outcome};
pub use correction::Amendment;
pub use ending::Lifting;
pub use import::Arrival;
pub use issue::Intent;
pub use ledger::{Change, Effects, Ledger, Opening, Progress, Version};
pub use policy::Policy;
pub use revoke::Lift;
pub use rollback::Undoing;
