//! Checks, answered from memory.

use std::borrow::Cow;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::Service;
use super::decode::{json_text, parse};
use crate::protocol::{
    BatchVerdict, BatchVerdicts, Blocks, CheckKind, Endpoint, Error, PlayerState, Verdict, Warning, json,
};
use crate::rules::check::{Checker, Question, RawCheck};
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
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<Warning>,
    revision: u64,
    epoch: &'a str,
    stale: bool,
}

/// [`crate::protocol::CheckBatch`], with its items read or not.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RawBatch<Item> {
    checks: Vec<Item>,
    min_revision: Option<u64>,
    epoch: Option<String>,
}

/// A name that is not UTF-8 is the player's doing, and must not fail their check.
fn check_text(body: &[u8]) -> Result<Cow<'_, str>, Error> {
    json_text(body).or_else(|error| {
        let mended = json_text(String::from_utf8_lossy(body).as_bytes())?.into_owned();
        let spoils_id =
            parse::<RawCheck>(&mended).is_ok_and(|check| check.player.contains(char::REPLACEMENT_CHARACTER));
        if spoils_id { Err(error) } else { Ok(mended.into()) }
    })
}

fn read_one(text: &str) -> Result<RawCheck<'_>, Error> {
    match parse::<RawCheck>(text)? {
        RawCheck { kind: Some(_), .. } => {
            Err(Error::invalid("unknown field \"kind\" here; it belongs to check.batch").at("kind"))
        }
        check => Ok(check),
    }
}

type FaultsByPlace = Vec<(usize, Error)>;

/// The well-formed items, and the faults of the others.
fn read_batch(text: &str) -> Result<(RawBatch<RawCheck<'_>>, FaultsByPlace), Error> {
    let mut faults = Vec::new();
    let mut batch = serde_json::from_str::<RawBatch<RawCheck>>(text).or_else(|_| {
        let RawBatch { checks, min_revision, epoch } = parse::<RawBatch<&RawValue>>(text)?;
        input::batch_size("checks", checks.len())?;
        let read = checks
            .into_iter()
            .enumerate()
            .map(|(place, check)| parse(check.get()).map_err(|fault| faults.push((place, fault))));
        Ok::<_, Error>(RawBatch { checks: read.flatten().collect(), min_revision, epoch })
    })?;
    input::batch_size("checks", batch.checks.len())?;
    batch.min_revision =
        batch.checks.iter().map(|check| check.min_revision).fold(batch.min_revision, Option::max);
    batch.epoch = batch.epoch.or_else(|| batch.checks.iter().find_map(|check| check.epoch.clone()));
    Ok((batch, faults))
}

fn is_new_enough(position: &Position, min_revision: Option<u64>, epoch: &Option<String>) -> bool {
    min_revision.is_none_or(|least| {
        position.revision >= least && epoch.as_ref().is_none_or(|epoch| *epoch == position.epoch)
    })
}

impl Service {
    /// For a single check. It never waits.
    pub fn check(&self, endpoint: Endpoint, body: &[u8]) -> Result<Checked, Error> {
        let text = check_text(body)?;
        let (check, state) = (read_one(&text)?, self.replica.state());
        if !is_new_enough(&state.position, check.min_revision, &check.epoch) {
            return Ok(Checked::TooEarly);
        }
        self.answer(endpoint, &check, &state).map(Checked::Answer)
    }

    pub(super) async fn check_when_current(&self, endpoint: Endpoint, body: &[u8]) -> Result<String, Error> {
        let text = check_text(body)?;
        let check = read_one(&text)?;
        self.wait_until(|position| is_new_enough(position, check.min_revision, &check.epoch)).await?;
        self.answer(endpoint, &check, &self.replica.state())
    }

    pub(super) async fn check_batch(&self, body: &[u8]) -> Result<String, Error> {
        let text = check_text(body)?;
        let (batch, faults) = read_batch(&text)?;
        self.wait_until(|position| is_new_enough(position, batch.min_revision, &batch.epoch)).await?;

        let state = self.replica.state();
        let checker = Checker { index: &state.index, catalog: &state.catalog, now: self.replica.now() };
        let denial = |check: &RawCheck| {
            let kind = check
                .kind
                .ok_or_else(|| Error::invalid("kind is required: login, connect or chat").at("kind"))?;
            let question = Question::read(kind, check)?;
            self.note_login(kind, &question);
            Ok(checker.denial(kind, &question)?.map(|entry| entry.id()))
        };
        let refused = |error| BatchVerdict::Refused { error: Box::new(error) };
        let verdict = |check| {
            denial(check).map_or_else(refused, |id| BatchVerdict::Answered { allowed: id.is_none(), id })
        };
        let mut results: Vec<BatchVerdict> = batch.checks.iter().map(verdict).collect();
        let Position { revision, epoch, .. } = state.position.clone();
        drop(state);
        faults.into_iter().for_each(|(place, fault)| results.insert(place, refused(fault)));
        Ok(json(BatchVerdicts { results, revision, epoch, stale: self.replica.is_stale() }))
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

    fn answer(&self, endpoint: Endpoint, check: &RawCheck, state: &State) -> Result<String, Error> {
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
        let messages = Messages { catalog: &state.catalog, policy: &self.replica.policy, now: checker.now };
        let format = check.format.unwrap_or_default();
        let unseen = if kind == CheckKind::Login {
            state.warnings.of_player(&question.player, checker.now)
        } else {
            Vec::new()
        };
        let warnings = unseen
            .iter()
            .map(|warning| Warning { id: warning.id, message: messages.for_target(warning, format) })
            .collect();
        let Some(entry) = checker.denial(kind, &question)? else {
            return Ok(json(Allowed { allowed: true, warnings, revision, epoch, stale }));
        };
        let record = state.catalog.present(entry.to_record());
        Ok(json(Verdict {
            allowed: false,
            remaining_ms: record.remaining_ms(checker.now),
            message: Some(messages.for_target(&record, format)),
            punishment: Some(record),
            warnings,
            revision,
            epoch: epoch.clone(),
            stale,
        }))
    }

    fn note_login(&self, kind: CheckKind, question: &Question) {
        if let (CheckKind::Login, Some(name)) = (kind, &question.name)
            && !self.sightings.note(&question.player, name, question.ip, self.replica.clock_offset_ms())
        {
            self.metrics.dropped_sightings.inc();
        }
    }
}
