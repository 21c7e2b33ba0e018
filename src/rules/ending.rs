//! The three ways in which a record ends.

use std::collections::BTreeSet;

use serde_json::json;

use super::{Ledger, audit};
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

    pub(super) fn as_run_out(&self, record: &Record) -> Record {
        let ended = Ended {
            cause: Cause::Expired,
            at: record.expires_at.unwrap_or(self.now),
            actor: None,
            reason: None,
        };
        Record { active: false, ended: Some(ended), ..record.clone() }
    }

    pub(super) fn run_out(&mut self, before: Record) -> Record {
        let after = self.as_run_out(&before);
        self.replace(before, &after, Cause::Expired.as_str(), None);
        self.announce_end(&after, false);
        after
    }

    pub(super) fn lift(&mut self, record: Record, actor: &Identity, reason: Option<String>) -> Record {
        self.end(record, Cause::Revoked, actor, reason)
    }

    pub(super) fn supersede(&mut self, record: Record, successor: &Record) -> Record {
        let ended = self.end(
            record,
            Cause::Superseded,
            &successor.actor,
            Some("Superseded by new punishment".into()),
        );
        if let Some(version) = self.effects.versions.last_mut() {
            version.successor = Some(successor.number);
        }
        ended
    }

    fn end(&mut self, before: Record, cause: Cause, actor: &Identity, reason: Option<String>) -> Record {
        let ended = Ended { cause, at: self.now, actor: Some(actor.clone()), reason };
        let after = Record { active: false, ended: Some(ended), ..before.clone() };
        self.replace(before, &after, cause.as_str(), Some(actor));
        self.announce_end(&after, cause == Cause::Revoked);
        after
    }

    pub(super) fn announce_end(&mut self, record: &Record, is_for_everyone: bool) {
        let Some(ended) = &record.ended else { return };
        let mut details = audit::describe(record);
        details["cause"] = json!(ended.cause);
        self.audit(
            "PUNISH_EXPIRED",
            ended.actor.as_ref().unwrap_or(&record.actor),
            record.player.as_ref(),
            details,
        );
        let punishment = record.clone();
        let broadcast = is_for_everyone.then(|| self.messages().revoked_broadcast(record)).flatten();
        self.emit(match ended.cause {
            Cause::Expired => EventData::Expired(ExpiredEvent { punishment }),
            _ => EventData::Revoked(RevokedEvent { punishment, broadcast }),
        });
    }
}
