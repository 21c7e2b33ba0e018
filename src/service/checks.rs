//! Checks, answered from memory.

use std::borrow::Cow;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::{Service, decode};
use crate::protocol::{
    BatchVerdict, BatchVerdicts, Blocks, Check, CheckKind, Endpoint, Error, PlayerState, Verdict, json,
};
use crate::rules::check::{Checker, Question};
use crate::rules::input;
use crate::rules::messages::Messages;
use crate::store::{Position, State};

const LONGEST_WAIT: Duration = Duration::from_secs(1);

pub enum Checked {
    Answer(String),
    /// It asks for a revision that this replica has yet to see.
    TooEarly,
}

/// [`Verdict`] as nearly every check gets it, with nothing to allocate.
#[derive(Serialize)]
struct Allowed<'a> {
    allowed: bool,
    revision: u64,
    epoch: &'a str,
    stale: bool,
}

enum Asked {
    One(Check),
    /// The oldest state that will do for all, as a check with nothing else in it, and the items.
    Many(Check, Vec<Result<Check, Error>>),
}

/// [`crate::protocol::CheckBatch`] with its items unread, so that a malformed one can fail alone.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RawBatch {
    checks: Vec<Box<RawValue>>,
    min_revision: Option<u64>,
    epoch: Option<String>,
}

impl Asked {
    fn read(endpoint: Endpoint, body: &[u8]) -> Result<Self, Error> {
        let read = |body| if endpoint == Endpoint::CheckBatch { Self::many(body) } else { Self::one(body) };
        // A name that is not UTF-8 is the player's doing, and must not fail their check.
        read(body).or_else(|error| match String::from_utf8_lossy(body) {
            Cow::Borrowed(_) => Err(error),
            Cow::Owned(mended) => match Self::read(endpoint, mended.as_bytes()) {
                Ok(Self::One(check)) if check.player.contains(char::REPLACEMENT_CHARACTER) => Err(error),
                mended => mended.map_err(|_| error),
            },
        })
    }

    fn one(body: &[u8]) -> Result<Self, Error> {
        match decode::<Check>(body)? {
            Check { kind: Some(_), .. } => {
                Err(Error::invalid("unknown field \"kind\" here; it belongs to check.batch").at("kind"))
            }
            check => Ok(Self::One(check)),
        }
    }

    fn many(body: &[u8]) -> Result<Self, Error> {
        let RawBatch { checks, min_revision, epoch } = decode(body)?;
        input::batch_size("checks", checks.len())?;
        let checks: Vec<Result<Check, Error>> =
            checks.iter().map(|check| decode(check.get().as_bytes())).collect();
        let min_revision =
            checks.iter().flatten().map(|check| check.min_revision).fold(min_revision, Option::max);
        let epoch = epoch.or_else(|| checks.iter().flatten().find_map(|check| check.epoch.clone()));
        Ok(Self::Many(Check { min_revision, epoch, ..Check::default() }, checks))
    }

    fn is_content_with(&self, position: &Position) -> bool {
        let (Self::One(check) | Self::Many(check, _)) = self;
        check.min_revision.is_none_or(|least| {
            position.revision >= least && check.epoch.as_ref().is_none_or(|epoch| *epoch == position.epoch)
        })
    }
}

impl Service {
    /// Never waits.
    pub fn check(&self, endpoint: Endpoint, body: &[u8]) -> Result<Checked, Error> {
        let asked = Asked::read(endpoint, body)?;
        let state = self.replica.state();
        if !asked.is_content_with(&state.position) {
            return Ok(Checked::TooEarly);
        }
        self.answer(endpoint, &asked, &state).map(Checked::Answer)
    }

    pub(super) async fn check_when_current(&self, endpoint: Endpoint, body: &[u8]) -> Result<String, Error> {
        let asked = Asked::read(endpoint, body)?;
        self.wait_until(|position| asked.is_content_with(position)).await?;
        self.answer(endpoint, &asked, &self.replica.state())
    }

    pub(super) async fn wait_until(&self, is_new_enough: impl Fn(&Position) -> bool) -> Result<(), Error> {
        if is_new_enough(&self.replica.position()) {
            return Ok(());
        }
        tokio::time::timeout(LONGEST_WAIT, self.replica.reach(is_new_enough)).await.map_err(|_| {
            Error::unavailable("this replica has not reached min_revision and cannot ask Postgres; try again")
                .at("min_revision")
        })
    }

    fn answer(&self, endpoint: Endpoint, asked: &Asked, state: &State) -> Result<String, Error> {
        match asked {
            Asked::One(check) => self.answer_one(endpoint, check, state),
            Asked::Many(_, checks) => Ok(self.answer_many(checks, state)),
        }
    }

    fn answer_many(&self, checks: &[Result<Check, Error>], state: &State) -> String {
        let checker = Checker { index: &state.index, catalog: &state.catalog, now: self.replica.now() };
        let denial = |check: &Result<Check, Error>| {
            let check = check.as_ref().map_err(Clone::clone)?;
            let kind = check
                .kind
                .ok_or_else(|| Error::invalid("kind is required: login, connect or chat").at("kind"))?;
            let question = Question::read(kind, check)?;
            self.note_login(kind, &question);
            Ok(checker.denial(kind, &question)?.map(|entry| entry.id()))
        };
        let results = checks.iter().map(|check| match denial(check) {
            Ok(id) => BatchVerdict::Answered { allowed: id.is_none(), id },
            Err(error) => BatchVerdict::Refused { error: Box::new(error) },
        });
        let Position { revision, epoch, .. } = state.position.clone();
        json(BatchVerdicts { results: results.collect(), revision, epoch, stale: self.replica.is_stale() })
    }

    fn answer_one(&self, endpoint: Endpoint, check: &Check, state: &State) -> Result<String, Error> {
        let kind = match endpoint {
            Endpoint::CheckLogin => CheckKind::Login,
            Endpoint::CheckChat => CheckKind::Chat,
            _ => CheckKind::Connect,
        };
        let question = Question::read(kind, check)?;
        self.note_login(kind, &question);
        let checker = Checker { index: &state.index, catalog: &state.catalog, now: self.replica.now() };
        let (revision, epoch, stale) =
            (state.position.revision, &state.position.epoch, self.replica.is_stale());

        if endpoint == Endpoint::CheckState {
            let active = checker.active(&question)?;
            let blocks = |action| active.iter().any(|record| record.blocks == Some(action));
            let holds = |kind| active.iter().any(|record| record.kind == kind);
            let (banned, muted, frozen, jailed) =
                (blocks(Blocks::Login), blocks(Blocks::Chat), holds("FREEZE"), holds("JAIL"));
            return Ok(json(PlayerState {
                banned,
                muted,
                frozen,
                jailed,
                active,
                revision,
                epoch: epoch.clone(),
                stale,
            }));
        }
        let Some(entry) = checker.denial(kind, &question)? else {
            return Ok(json(Allowed { allowed: true, revision, epoch, stale }));
        };
        let record = state.catalog.present(entry.to_record());
        let messages = Messages { catalog: &state.catalog, policy: &self.replica.policy, now: checker.now };
        Ok(json(Verdict {
            allowed: false,
            remaining_ms: record.remaining_ms(checker.now),
            message: Some(messages.for_target(&record, check.format.unwrap_or_default())),
            punishment: Some(record),
            revision,
            epoch: epoch.clone(),
            stale,
        }))
    }

    fn note_login(&self, kind: CheckKind, question: &Question) {
        if let (CheckKind::Login, Some(name)) = (kind, question.name)
            && !self.sightings.note(&question.player, name, question.ip, self.replica.clock_offset_ms())
        {
            self.metrics.dropped_sightings.inc();
        }
    }
}
