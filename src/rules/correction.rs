//! Correcting one record: amending it, voiding it, or bringing it back.

use serde_json::{Value, json};

use super::input::{self, Case};
use super::{Change, Command, Ledger, audit};
use crate::protocol::{Amend, Cause, ChangedEvent, Corrected, Error, ErrorCode, EventData, Identity, Record};

#[derive(Debug, Clone)]
pub struct Amendment {
    pub case: Case,
    pub length: Option<Option<u64>>,
    pub reason: Option<String>,
    pub note: Option<String>,
}

impl Amendment {
    pub fn read(amend: Amend) -> Result<Self, Error> {
        let amendment = Self {
            case: Case::read(amend.id, amend.number)?,
            length: input::length(amend.duration.as_deref(), amend.duration_ms)?,
            reason: input::text("reason", amend.reason)?,
            note: input::text("note", amend.note)?,
        };
        match amendment {
            Self { length: None, reason: None, note: None, .. } => {
                Err(Error::invalid("give a duration, a reason or a note to change"))
            }
            _ => Ok(amendment),
        }
    }
}

/// For the audit trail: the values that differ between two versions of a record.
pub(super) fn differences(before: &Record, after: &Record) -> Value {
    let values = |record: &Record| {
        let cause = record.ended.as_ref().map(|ended| ended.cause);
        [
            ("duration", json!(record.duration_ms)),
            ("reason", json!(record.reason)),
            ("active", json!(record.active)),
            ("voided", json!(record.voided)),
            ("cause", json!(cause)),
        ]
    };
    let mut details = audit::describe(after);
    (details["before"], details["after"]) = (json!({}), json!({}));
    for ((name, old), (_, new)) in
        values(before).into_iter().zip(values(after)).filter(|(old, new)| old != new)
    {
        (details["before"][name], details["after"][name]) = (old, new);
    }
    details
}

impl Ledger<'_> {
    pub(super) fn amend(&mut self, command: &Command, amendment: &Amendment) -> Result<Corrected, Error> {
        let Command { rights, actor, .. } = command;
        rights.require("punish.amend")?;
        let before = self.active_case(amendment.case).map_err(|error| match error.code {
            ErrorCode::NotRevocable => {
                Error::new(ErrorCode::NotActive, "a moment is never active, so it cannot be amended; void it")
            }
            _ => error,
        })?;
        let mut after =
            Record { reason: amendment.reason.clone().or_else(|| before.reason.clone()), ..before.clone() };
        after.set_duration(amendment.length.unwrap_or(before.duration_ms));
        rights.may_touch(actor, &before)?;
        if after.ends_before(&before) {
            rights.may_lift(actor, &before)?;
        } else if before.ends_before(&after) {
            rights.may_impose(&after)?;
        }

        let punishment = self.change(|ledger| {
            let note =
                amendment.note.clone().filter(|note| Some(note) != ledger.facts.notes.get(&after.number));
            let mut details = differences(&before, &after);
            details["note_changed"] = json!(note.is_some());
            ledger.audit("PUNISH_AMENDED", actor, after.player.as_ref(), details);
            ledger.effects.notes.extend(note.map(|note| (after.number, note)));
            let is_public = before != after;
            ledger.replace(before, &after, "amended", Some(actor));
            // Shown as ended already if it is about to be, so that no node kicks anyone for it.
            let shown = if after.is_past_end(ledger.now) { ledger.as_run_out(&after) } else { after.clone() };
            if is_public {
                ledger.announce(EventData::Amended, &shown);
            }
            if shown.active { after } else { ledger.run_out(after) }
        });
        Ok(self.corrected(punishment, Vec::new()))
    }

    pub(super) fn void(
        &mut self,
        command: &Command,
        case: Case,
        reason: Option<&str>,
    ) -> Result<Corrected, Error> {
        command.rights.require("punish.void")?;
        let record = self.case(case)?;
        self.expire_overdue(record.player.as_ref(), record.ip);
        let record = self.newest(&record);
        if record.voided {
            return Err(Error::new(
                ErrorCode::NotActive,
                format!("{} #{} is voided already", record.kind, record.number),
            ));
        }
        command.rights.may_touch(&command.actor, &record)?;
        let mut displaced = Vec::new();
        if record.active {
            command.rights.may_lift(&command.actor, &record)?;
            displaced = self.displaced_by(record.number);
        }
        let (punishment, restored) = self.change(|ledger| {
            let punishment = ledger.mark_void(record, &command.actor, reason);
            let bring_back = |old: Record| {
                ledger.restore(old.clone(), Record { active: true, ended: None, ..old }, &command.actor)
            };
            (punishment, displaced.into_iter().map(bring_back).collect())
        });
        Ok(self.corrected(punishment, restored))
    }

    /// What would be in force but for that record. Through one that was a mistake too, it looks further back.
    fn displaced_by(&self, number: u64) -> Vec<Record> {
        let (mut displaced, mut successors) = (Vec::new(), vec![number]);
        while let Some(successor) = successors.pop() {
            for (old, _) in self.facts.supersessions.iter().filter(|(_, by)| *by == successor) {
                match self.case(Case::Number(*old)) {
                    Ok(record)
                        if record.ended.as_ref().is_none_or(|ended| ended.cause != Cause::Superseded) => {}
                    Ok(record) if record.voided => successors.push(*old),
                    Ok(record) if !record.is_past_end(self.now) => displaced.push(record),
                    _ => {}
                }
            }
        }
        displaced
    }

    pub(super) fn mark_void(&mut self, before: Record, actor: &Identity, reason: Option<&str>) -> Record {
        let mut after = Record { voided: true, ..before.clone() };
        let mut details = differences(&before, &after);
        details["void_reason"] = json!(reason);
        self.audit("PUNISH_VOIDED", actor, after.player.as_ref(), details);
        if let Some(player) = after.player.clone().filter(|_| after.kind == "WARN") {
            self.effects.changes.push(Change::Seen { player, id: after.id });
        }
        self.replace(before, &after, "voided", Some(actor));
        if after.active {
            after = self.lift(after, actor, reason.map(str::to_owned));
        }
        after
    }

    /// Puts an earlier version of a record back.
    pub(super) fn restore(&mut self, current: Record, earlier: Record, actor: &Identity) -> Record {
        let earlier =
            if earlier.active && earlier.is_past_end(self.now) { self.as_run_out(&earlier) } else { earlier };
        self.audit("PUNISH_RESTORED", actor, earlier.player.as_ref(), differences(&current, &earlier));
        let was_active = current.active;
        self.replace(current, &earlier, "restored", Some(actor));
        if earlier.active {
            self.announce(EventData::Restored, &earlier);
        } else if was_active {
            self.announce_end(&earlier, false);
        }
        earlier
    }

    fn announce(&mut self, event: fn(ChangedEvent) -> EventData, record: &Record) {
        let message = self.messages().for_target(record, Default::default());
        self.emit(event(ChangedEvent { punishment: record.clone(), message }));
    }

    fn corrected(&self, punishment: Record, restored: Vec<Record>) -> Corrected {
        Corrected {
            punishment,
            restored,
            revision: self.revision(),
            epoch: self.epoch.into(),
            replayed: false,
        }
    }
}
