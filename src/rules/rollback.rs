//! Undoing what one actor has done since a time.

use super::input::Case;
use super::{Command, Ledger, Version};
use crate::protocol::{Error, PlayerId, Record, RolledBack, Timestamp};

/// One commit's share of a rollback.
#[derive(Debug, Clone)]
pub struct Undoing {
    pub of: PlayerId,
    pub since: Timestamp,
    /// Records that the actor has issued or touched.
    pub numbers: Vec<u64>,
    pub dry_run: bool,
    /// The counts of the earlier shares: voided, restored, skipped.
    pub so_far: [u64; 3],
}

enum Plan {
    Void,
    Restore(Box<Record>),
    /// Someone else has acted on it since, and their word stands.
    Skip,
    Nothing,
}

impl Ledger<'_> {
    pub(super) fn roll_back(&mut self, command: &Command, undoing: &Undoing) -> Result<RolledBack, Error> {
        let Command { rights, actor, .. } = command;
        let [mut voided, mut restored, mut skipped] = undoing.so_far;
        let mut steps = Vec::new();
        for number in &undoing.numbers {
            let record = self.case(Case::Number(*number))?;
            self.expire_overdue(record.player.as_ref(), record.ip);
            let record = self.newest(&record);
            let plan = self.plan(undoing, &record);
            let weakens = match &plan {
                Plan::Void => true,
                Plan::Restore(earlier) => !earlier.active || earlier.ends_before(&record),
                Plan::Skip | Plan::Nothing => false,
            };
            if weakens && record.active {
                rights.may_lift(actor, &record)?;
            }
            match plan {
                Plan::Void => voided += 1,
                Plan::Restore(_) => restored += 1,
                Plan::Skip => skipped += 1,
                Plan::Nothing => {}
            }
            steps.extend(matches!(plan, Plan::Void | Plan::Restore(_)).then_some((record, plan)));
        }
        if undoing.dry_run {
            self.discard();
        } else if !steps.is_empty() {
            let reason = format!("Rollback of {}", undoing.of);
            self.change(|ledger| {
                for (record, plan) in steps {
                    match plan {
                        Plan::Restore(earlier) => ledger.put_back(record, *earlier, command),
                        _ => _ = ledger.mark_void(record, actor, Some(&reason)),
                    }
                }
            });
        }
        Ok(RolledBack {
            voided,
            restored,
            skipped,
            revision: self.revision(),
            epoch: self.epoch.into(),
            replayed: false,
        })
    }

    fn plan(&self, undoing: &Undoing, record: &Record) -> Plan {
        let is_theirs =
            |version: &Version| version.actor.as_ref() == Some(&undoing.of) && version.at >= undoing.since;
        // Running out is nobody's act.
        let acts: Vec<&Version> = self
            .facts
            .versions
            .iter()
            .filter(|version| version.before.number == record.number && version.actor.is_some())
            .collect();
        let latest_own = &acts[acts.iter().rposition(|act| !is_theirs(act)).map_or(0, |other| other + 1)..];

        if record.actor.id == undoing.of && record.issued_at >= undoing.since {
            return match record.voided {
                true => Plan::Nothing,
                false if latest_own.len() < acts.len() => Plan::Skip,
                false => Plan::Void,
            };
        }
        let Some(first) = latest_own.first() else {
            let was_undone = acts.last().is_some_and(|last| last.action == "restored");
            return if was_undone || !acts.iter().any(|act| is_theirs(act)) {
                Plan::Nothing
            } else {
                Plan::Skip
            };
        };
        let earlier = self.catalog().present(first.before.clone());
        let outcome = if earlier.active && earlier.is_past_end(self.now) {
            self.as_run_out(&earlier)
        } else {
            earlier.clone()
        };
        let note = self.facts.notes.get(&record.number).filter(|note| !note.is_empty());
        let is_same = Record { note: None, ..outcome } == *record
            && earlier.note.as_ref().filter(|note| !note.is_empty()) == note;
        if is_same { Plan::Nothing } else { Plan::Restore(Box::new(earlier)) }
    }

    fn put_back(&mut self, current: Record, mut earlier: Record, command: &Command) {
        let note = earlier.note.take();
        if note.as_ref() != self.facts.notes.get(&current.number) {
            self.effects.notes.push((current.number, note.unwrap_or_default()));
        }
        self.restore(current, earlier, &command.actor);
    }
}
