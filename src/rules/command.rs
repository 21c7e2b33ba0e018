//! What the writer is asked to do, and the one way in to deciding it.

use std::borrow::Cow;

use super::input::Case;
use super::{Intent, Ledger, Lift};
use crate::protocol::{Error, Identity, PlayerId, Record, Source, json};

#[derive(Debug, Clone)]
pub struct Command {
    pub actor: Identity,
    pub source: Source,
    pub action: Action,
}

#[derive(Debug, Clone)]
pub enum Action {
    Issue(Box<Intent>),
    Revoke { lift: Lift, reason: Option<String> },
    Expire,
}

/// What must be read from Postgres, under the lock, because memory does not hold it.
#[derive(Debug, Default)]
pub struct Needs {
    pub cases: Vec<Case>,
}

/// What was read for those needs.
#[derive(Debug, Default)]
pub struct Facts {
    pub records: Vec<Record>,
}

#[derive(Debug)]
pub enum Outcome {
    /// The effects stand, and this JSON is the reply.
    Done(String),
    /// The effects fall away.
    Refused(Error),
}

impl Outcome {
    /// The body of the reply, if the command's effects are to be stored.
    pub fn reply_if_kept(&self) -> Option<Cow<'_, str>> {
        match self {
            Self::Done(reply) => Some(reply.into()),
            Self::Refused(_) => None,
        }
    }
}

impl Command {
    /// Something that the service does of its own accord.
    pub fn automatic(action: Action) -> Self {
        let actor = Identity { id: PlayerId::namespaced("gavel", "automatic"), name: "Gavel".into() };
        Self { actor, source: Source::Automatic, action }
    }

    /// Roughly how many records it touches, to bound a batch.
    pub fn weight(&self) -> usize {
        match &self.action {
            Action::Issue(_) | Action::Revoke { .. } => 1,
            Action::Expire => 500,
        }
    }

    pub fn add_needs(&self, needs: &mut Needs) {
        if let Action::Revoke { lift: Lift::Case(case), .. } = &self.action {
            needs.cases.push(*case);
        }
    }
}

impl Ledger<'_> {
    pub fn decide(&mut self, command: &Command) -> Outcome {
        let reply = match &command.action {
            Action::Issue(intent) => self.issue(command, intent).map(json),
            Action::Revoke { lift, reason } => self.revoke(command, lift, reason.as_deref()).map(json),
            Action::Expire => {
                self.expire_due();
                Ok(String::new())
            }
        };
        reply.map_or_else(Outcome::Refused, Outcome::Done)
    }
}
