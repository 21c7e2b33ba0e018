//! What the writer is asked to do, and the one way in to deciding it.

use std::borrow::Cow;
use std::collections::HashMap;

use super::input::Case;
use super::roles::Rights;
use super::vetting::{DraftKey, Referral, Ruling};
use super::{Intent, Ledger, Lift, Proposal};
use crate::protocol::{
    ChatSent, Error, ErrorCode, ErrorReply, EventData, Identity, PlayerId, Record, Source, json,
};

#[derive(Debug, Clone)]
pub struct Command {
    pub actor: Identity,
    pub source: Source,
    pub rights: Rights,
    pub action: Action,
    /// The most that its reply, or one of its events, may take.
    pub max_payload: usize,
    /// What hooks have said of it so far.
    pub rulings: HashMap<DraftKey, Ruling>,
}

#[derive(Debug, Clone)]
pub enum Action {
    Issue(Box<Intent>),
    IssueEach(Vec<Result<Intent, Error>>),
    Revoke { lift: Lift, reason: Option<String> },
    StaffChat { channel: String, message: String, recipient_count: u64 },
    EditCatalog(Box<Proposal>),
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
    /// A hook cancelled a staff action, whose attempt is audited all the same.
    RefusedButAudited(Error),
    /// The effects fall away until hooks have ruled on these.
    Referred(Vec<Referral>),
}

impl Outcome {
    /// The body of the reply, if the command's effects are to be stored.
    pub fn reply_if_kept(&self) -> Option<Cow<'_, str>> {
        match self {
            Self::Done(reply) => Some(reply.into()),
            Self::RefusedButAudited(error) => Some(json(ErrorReply { error: error.clone() }).into()),
            Self::Refused(_) | Self::Referred(_) => None,
        }
    }
}

impl Command {
    /// Something that the service does of its own accord. It is never refused for its size.
    pub fn automatic(action: Action) -> Self {
        let actor = Identity { id: PlayerId::namespaced("gavel", "automatic"), name: "Gavel".into() };
        Self {
            actor,
            source: Source::Automatic,
            rights: Rights::default(),
            action,
            max_payload: usize::MAX,
            rulings: HashMap::new(),
        }
    }

    /// Roughly how many records it touches, to bound a batch.
    pub fn weight(&self) -> usize {
        match &self.action {
            Action::Expire => 500,
            Action::IssueEach(intents) => intents.len(),
            _ => 1,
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
            Action::IssueEach(intents) => Ok(json(self.issue_each(command, intents))),
            Action::Revoke { lift, reason } => self.revoke(command, lift, reason.as_deref()).map(json),
            Action::StaffChat { channel, message, recipient_count } => {
                let details = serde_json::json!({ "channel": channel, "message": message, "recipient_count": recipient_count });
                self.change(|ledger| ledger.audit("STAFF_CHAT", &command.actor, None, details));
                let (recipient_count, revision, epoch) =
                    (*recipient_count, self.revision(), self.epoch.into());
                Ok(json(ChatSent { recipient_count, revision, epoch, replayed: false }))
            }
            Action::EditCatalog(proposal) => self.edit_catalog(command, proposal).map(json),
            Action::Expire => {
                self.expire_due();
                Ok(String::new())
            }
        };
        match reply {
            _ if !self.referrals.is_empty() => Outcome::Referred(std::mem::take(&mut self.referrals)),
            Ok(reply) => Outcome::Done(reply),
            Err(error) if error.code == ErrorCode::Cancelled && self.has_audited_an_attempt() => {
                Outcome::RefusedButAudited(error)
            }
            Err(error) => Outcome::Refused(error),
        }
    }

    fn has_audited_an_attempt(&self) -> bool {
        self.effects
            .events
            .iter()
            .any(|(_, event)| matches!(event, EventData::Audit(audit) if audit.action.starts_with("STAFF_")))
    }
}

/// Drops from a list in a reply whatever would take more than the room that is left.
pub(super) fn keep_what_fits(records: &mut Vec<Record>, room: &mut usize) {
    records.retain(|record| room.checked_sub(json(record).len() + 1).map(|left| *room = left).is_some());
}
