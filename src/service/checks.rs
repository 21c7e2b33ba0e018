//! Checks, answered from memory.

use std::borrow::Cow;
use std::time::Duration;

use serde::Serialize;

use super::{Service, decode};
use crate::protocol::{Blocks, Check, CheckKind, Endpoint, Error, PlayerState, Verdict, json};
use crate::rules::check::{Checker, Question};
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

fn is_new_enough(check: &Check, position: &Position) -> bool {
    check.min_revision.is_none_or(|least| {
        position.revision >= least && check.epoch.as_ref().is_none_or(|epoch| *epoch == position.epoch)
    })
}

/// A name that is not UTF-8 is the player's doing, and must not fail their check.
fn decode_check(body: &[u8]) -> Result<Check, Error> {
    decode(body).or_else(|error| match String::from_utf8_lossy(body) {
        Cow::Owned(mended) => {
            let check = decode::<Check>(mended.as_bytes()).ok();
            check.filter(|check| !check.player.contains(char::REPLACEMENT_CHARACTER)).ok_or(error)
        }
        Cow::Borrowed(_) => Err(error),
    })
}

impl Service {
    /// Never waits.
    pub fn check(&self, endpoint: Endpoint, body: &[u8]) -> Result<Checked, Error> {
        let check = decode_check(body)?;
        let state = self.replica.state();
        if !is_new_enough(&check, &state.position) {
            return Ok(Checked::TooEarly);
        }
        self.answer(endpoint, &check, &state).map(Checked::Answer)
    }

    pub(super) async fn check_when_current(&self, endpoint: Endpoint, body: &[u8]) -> Result<String, Error> {
        let check = decode_check(body)?;
        self.wait_until(|position| is_new_enough(&check, position)).await?;
        self.answer(endpoint, &check, &self.replica.state())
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

    fn answer(&self, endpoint: Endpoint, check: &Check, state: &State) -> Result<String, Error> {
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
