//! The three ways in which a record ends.

use std::collections::BTreeSet;

use serde_json::json;

use super::{Ledger, Version, audit};
use crate::protocol::{
    Address, Cause, Ended, EventData, ExpiredEvent, Identity, PlayerId, Record, RevokedEvent,
};

/// Keeps a wave of expiries from holding up staff's writes.
const EXPIRIES_PER_COMMIT: usize = 500;

impl Ledger<'_> {
    pub(super) fn expire_due(&mut self) {
        for entry in self.index.due(self.now).take(EXPIRIES_PER_COMMIT) {
            self.expire_overdue(entry.player(), entry.ip());
        }
    }

    /// Ends whatever has run out on a target, so that nothing is decided against a dead record.
    pub(super) fn expire_overdue(&mut self, player: Option<&PlayerId>, range: Option<Address>) {
        let of_player = player.map(|player| self.active_of_player(player));
        let on_range = range.map(|range| self.active_on_range(range));
        self.expire_among(of_player.into_iter().chain(on_range).flatten());
    }

    pub(super) fn expire_among(&mut self, records: impl IntoIterator<Item = Record>) {
        let mut overdue: Vec<Record> =
            records.into_iter().filter(|record| record.is_past_end(self.now)).collect();
        // A player's records go together, or a state change could name a scope that has run out.
        let players: BTreeSet<PlayerId> = overdue.iter().filter_map(|record| record.player.clone()).collect();
        overdue.extend(players.iter().flat_map(|player| self.active_of_player(player)));
        overdue.retain(|record| record.is_past_end(self.now));
        overdue.sort_by_key(|record| (record.expires_at, record.number));
        overdue.dedup_by_key(|record| record.number);
        if !overdue.is_empty() {
            self.change(|ledger| overdue.into_iter().for_each(|record| drop(ledger.run_out(record))));
        }
    }

    pub(super) fn run_out(&mut self, record: Record) -> Record {
        let at = record.expires_at.unwrap_or(self.now);
        let punishment =
            self.end(record, Ended { cause: Cause::Expired, at, actor: None, reason: None }, None);
        self.emit(EventData::Expired(ExpiredEvent { punishment: punishment.clone() }));
        punishment
    }

    pub(super) fn lift(&mut self, record: Record, actor: &Identity, reason: Option<String>) -> Record {
        let ended = Ended { cause: Cause::Revoked, at: self.now, actor: Some(actor.clone()), reason };
        let punishment = self.end(record, ended, None);
        let broadcast = self.messages().revoked_broadcast(&punishment);
        self.emit(EventData::Revoked(RevokedEvent { punishment: punishment.clone(), broadcast }));
        punishment
    }

    pub(super) fn supersede(&mut self, record: Record, successor: &Record) -> Record {
        let ended = Ended {
            cause: Cause::Superseded,
            at: self.now,
            actor: Some(successor.actor.clone()),
            reason: Some("Superseded by new punishment".into()),
        };
        let punishment = self.end(record, ended, Some(successor.number));
        self.emit(EventData::Revoked(RevokedEvent { punishment: punishment.clone(), broadcast: None }));
        punishment
    }

    fn end(&mut self, before: Record, ended: Ended, successor: Option<u64>) -> Record {
        let mut details = audit::describe(&before);
        details["cause"] = json!(ended.cause);
        self.audit(
            "PUNISH_EXPIRED",
            ended.actor.as_ref().unwrap_or(&before.actor),
            before.player.as_ref(),
            details,
        );

        let (action, actor) = (ended.cause.as_str(), ended.actor.as_ref().map(|actor| actor.id.clone()));
        let record = Record { active: false, ended: Some(ended), ..before.clone() };
        self.put(&record);
        self.effects.versions.push(Version { before, revision: self.revision(), action, actor, successor });
        record
    }
}
