//! The protocol's rules in the plainest form: one list, scanned whole, with no expiry step.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use crate::protocol::{Address, Check, OnConflict, PlayerId, Scope, StateChangedEvent, Timestamp};
use crate::rules::input::Case;
use crate::rules::{Action, Command, Intent, Lift, Undoing};

pub const STEPS: [(&str, u64); 3] = [("MUTE", 9), ("BAN", 20), ("BAN", 45)];
pub const FORGET_AFTER: u64 = 70;
pub const WARNINGS: usize = 2;
pub const WITHIN: u64 = 90;
const NEVER: i64 = i64::MAX;

/// What can change in a row.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Terms {
    end: i64,
    revoked: bool,
    superseded: bool,
    voided: bool,
}

#[derive(Debug, Clone)]
pub struct Row {
    pub number: u64,
    pub kind: String,
    player: Option<PlayerId>,
    ip: Option<Address>,
    scope: Scope,
    issuer: PlayerId,
    issued_at: Timestamp,
    is_on_ladder: bool,
    is_automatic: bool,
    terms: Terms,
    last_superseded_by: Option<u64>,
    /// Who did something to it, when, and what it was like before.
    acts: Vec<(PlayerId, Timestamp, Terms)>,
}

impl Row {
    fn holds(&self, now: Timestamp) -> bool {
        self.kind != "WARN" && !self.terms.revoked && !self.terms.superseded && now.unix_ms() < self.terms.end
    }

    fn change(&mut self, by: &Command, now: Timestamp, change: impl FnOnce(&mut Terms)) {
        self.acts.push((by.actor.id.clone(), now, self.terms));
        change(&mut self.terms);
    }

    fn void(&mut self, by: &Command, now: Timestamp) {
        let holds = self.holds(now);
        self.change(by, now, |terms| {
            *terms = Terms { voided: true, revoked: terms.revoked || holds, ..*terms }
        });
    }
}

#[derive(Default)]
pub struct Naive {
    rows: Vec<Row>,
    /// What a subscriber to `state_changed` believes.
    heard: BTreeMap<(PlayerId, String), Vec<Scope>>,
}

impl Naive {
    /// Returns whether the command is done.
    pub fn apply(&mut self, command: &Command, now: Timestamp) -> bool {
        let is = |case: &Case, row: &Row| Case::Number(row.number) == *case;
        let revoke = |row: &mut Row| row.change(command, now, |terms| terms.revoked = true);
        match &command.action {
            Action::Issue(intent) => self.issue(command, intent, now),
            Action::Revoke { lift: Lift::Case(case), .. } => {
                self.each_holding(now, |row| is(case, row), revoke)
            }
            Action::Revoke { lift: Lift::Target(target), .. } => {
                let is_wanted = |row: &Row| {
                    let is_target = (target.player.is_none() || row.player == target.player)
                        && (target.ip.is_none() || row.ip == target.ip);
                    is_target
                        && row.kind == target.kind
                        && target.scope.as_ref().is_none_or(|scope| *scope == row.scope)
                };
                self.each_holding(now, is_wanted, revoke)
            }
            Action::Amend(amendment) => self.each_holding(
                now,
                |row| is(&amendment.case, row),
                |row| {
                    let end = end(row.issued_at, amendment.length.flatten());
                    row.change(command, now, |terms| terms.end = end);
                },
            ),
            Action::Void { case, .. } => {
                let Some(row) = self.rows.iter_mut().find(|row| is(case, row) && !row.terms.voided) else {
                    return false;
                };
                let (number, held) = (row.number, row.holds(now));
                row.void(command, now);
                if held {
                    self.bring_back(command, number, now);
                }
                true
            }
            Action::RollBack(undoing) => {
                self.rows.iter_mut().for_each(|row| roll_back(row, command, undoing, now));
                true
            }
            _ => true,
        }
    }

    fn issue(&mut self, command: &Command, intent: &Intent, now: Timestamp) -> bool {
        let own = || {
            self.rows
                .iter()
                .filter(|row| row.player.is_some() && row.player == intent.player && !row.terms.voided)
        };
        let offences = own().filter(|row| {
            row.is_on_ladder && !row.terms.revoked && now.ms_since(row.issued_at) < FORGET_AFTER
        });
        let (step_kind, step_ms) = STEPS[offences.count().min(STEPS.len() - 1)];
        let new = Row {
            number: self.rows.len() as u64 + 1,
            kind: intent.kind.clone().unwrap_or(step_kind.into()),
            player: intent.player.clone(),
            ip: intent.ip,
            scope: intent.scope.clone(),
            issuer: command.actor.id.clone(),
            issued_at: now,
            is_on_ladder: intent.kind.is_none(),
            is_automatic: intent.is_from_threshold,
            terms: Terms {
                end: end(now, intent.length.unwrap_or(Some(step_ms))),
                revoked: false,
                superseded: false,
                voided: false,
            },
            last_superseded_by: None,
            acts: Vec::new(),
        };
        let warnings = own()
            .rev()
            .take_while(|row| !row.is_automatic)
            .filter(|row| row.kind == "WARN" && now.ms_since(row.issued_at) < WITHIN);
        let crosses_threshold = new.kind == "WARN" && warnings.count() + 1 >= WARNINGS;

        let is_rival = |old: &Row| {
            let same_target = old.player == new.player && (new.player.is_some() || old.ip == new.ip);
            old.holds(now) && old.kind == new.kind && old.scope == new.scope && same_target
        };
        let rivals = || self.rows.iter().filter(|old| is_rival(old));
        let shortens = rivals().any(|old| old.terms.end > new.terms.end);
        let narrows = rivals().any(|old| old.ip.is_some_and(|ip| !new.ip.is_some_and(|new| new.covers(&ip))));
        match intent.on_conflict.unwrap() {
            OnConflict::Reject if rivals().next().is_some() => return false,
            OnConflict::KeepLongest if narrows && !shortens && new.is_automatic => {}
            OnConflict::KeepLongest if shortens || narrows => return false,
            OnConflict::Stack => {}
            _ => {
                _ = self.each_holding(now, is_rival, |old| {
                    old.change(command, now, |terms| terms.superseded = true);
                    old.last_superseded_by = Some(new.number);
                })
            }
        }
        self.rows.push(new);
        if crosses_threshold {
            let on_conflict = Some(OnConflict::KeepLongest);
            self.issue(
                command,
                &Intent { kind: None, length: None, on_conflict, is_from_threshold: true, ..intent.clone() },
                now,
            );
        }
        true
    }

    /// Returns whether there was any.
    fn each_holding(
        &mut self,
        now: Timestamp,
        is_wanted: impl Fn(&Row) -> bool,
        act: impl Fn(&mut Row),
    ) -> bool {
        let wanted: Vec<&mut Row> =
            self.rows.iter_mut().filter(|row| row.holds(now) && is_wanted(row)).collect();
        let found = !wanted.is_empty();
        wanted.into_iter().for_each(act);
        found
    }

    fn bring_back(&mut self, command: &Command, successor: u64, now: Timestamp) {
        for place in 0..self.rows.len() {
            let row = &mut self.rows[place];
            match row.terms {
                _ if row.last_superseded_by != Some(successor) => {}
                Terms { superseded: true, voided: true, .. } => {
                    self.bring_back(command, place as u64 + 1, now)
                }
                Terms { superseded: true, end, .. } if end > now.unix_ms() => {
                    row.change(command, now, |terms| terms.superseded = false)
                }
                _ => {}
            }
        }
    }

    /// What binds the player, the one that wins first.
    pub fn holding(&self, check: &Check, now: Timestamp) -> Vec<&Row> {
        let (player, ip) = (check.player.parse().ok(), check.ip.as_ref().unwrap().parse().unwrap());
        let places = [
            Some(Scope::Network),
            check.group.clone().map(Scope::Group),
            check.service.clone().map(Scope::Service),
        ];
        let mut rows: Vec<&Row> = (self.rows.iter())
            .filter(|row| row.holds(now) && places.contains(&Some(row.scope.clone())))
            .filter(|row| row.player == player || row.ip.is_some_and(|range| range.contains(ip)))
            .collect();
        rows.sort_by_key(|row| Reverse((row.terms.end, row.number)));
        rows
    }

    pub fn hear(&mut self, change: StateChangedEvent) {
        assert_eq!(change.enabled, !change.scopes.is_empty());
        let before = self.heard.insert((change.player.clone(), change.kind.clone()), change.scopes.clone());
        assert_ne!(before.unwrap_or_default(), change.scopes, "nothing changed: {change:?}");
    }

    pub fn assert_states_were_announced(&mut self, now: Timestamp) {
        let mut expected = BTreeMap::<(PlayerId, String), BTreeSet<Scope>>::new();
        for row in self.rows.iter().filter(|row| row.holds(now) && row.kind != "BAN") {
            if let Some(player) = &row.player {
                expected.entry((player.clone(), row.kind.clone())).or_default().insert(row.scope.clone());
            }
        }
        let narrow = |scopes: BTreeSet<Scope>| match scopes.contains(&Scope::Network) {
            true => vec![Scope::Network],
            false => scopes.into_iter().collect(),
        };
        self.heard.retain(|_, scopes| !scopes.is_empty());
        assert_eq!(self.heard, expected.into_iter().map(|(state, scopes)| (state, narrow(scopes))).collect());
    }
}

fn end(issued_at: Timestamp, length: Option<u64>) -> i64 {
    length.map_or(NEVER, |ms| issued_at.plus_ms(ms).unix_ms())
}

fn roll_back(row: &mut Row, command: &Command, undoing: &Undoing, now: Timestamp) {
    let is_theirs = |who: &PlayerId, at: &Timestamp| *who == undoing.of && *at >= undoing.since;
    let latest_own: Vec<Terms> = row
        .acts
        .iter()
        .rev()
        .take_while(|(who, at, _)| is_theirs(who, at))
        .map(|(.., terms)| *terms)
        .collect();
    if is_theirs(&row.issuer, &row.issued_at) {
        if !row.terms.voided && latest_own.len() == row.acts.len() {
            row.void(command, now);
        }
    } else if let Some(before) = latest_own.last().filter(|before| **before != row.terms) {
        row.change(command, now, |terms| *terms = *before);
    }
}
