//! The protocol's rules in the plainest form: one list, scanned whole, with no expiry step.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use crate::protocol::{Address, Check, OnConflict, PlayerId, Scope, StateChangedEvent, Timestamp};
use crate::rules::input::Case;
use crate::rules::{Action, Command, Intent, Lift};

const NEVER: i64 = i64::MAX;

#[derive(Debug, Clone)]
pub struct Row {
    pub number: u64,
    pub kind: String,
    player: Option<PlayerId>,
    ip: Option<Address>,
    scope: Scope,
    end: i64,
    lifted: bool,
}

impl Row {
    fn holds(&self, now: Timestamp) -> bool {
        self.kind != "WARN" && !self.lifted && now.unix_ms() < self.end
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
        match &command.action {
            Action::Issue(intent) => self.issue(intent, now),
            Action::Revoke { lift: Lift::Case(case), .. } => {
                self.lift(now, |row| Case::Number(row.number) == *case)
            }
            Action::Revoke { lift: Lift::Target(target), .. } => self.lift(now, |row| {
                let is_target = (target.player.is_none() || row.player == target.player)
                    && (target.ip.is_none() || row.ip == target.ip);
                is_target
                    && row.kind == target.kind
                    && target.scope.as_ref().is_none_or(|scope| *scope == row.scope)
            }),
            _ => true,
        }
    }

    fn issue(&mut self, intent: &Intent, now: Timestamp) -> bool {
        let new = Row {
            number: self.rows.len() as u64 + 1,
            kind: intent.kind.clone().unwrap(),
            player: intent.player.clone(),
            ip: intent.ip,
            scope: intent.scope.clone(),
            end: intent.length.flatten().map_or(NEVER, |ms| now.plus_ms(ms).unix_ms()),
            lifted: false,
        };
        let is_rival = |old: &Row| {
            let same_target = old.player == new.player && (new.player.is_some() || old.ip == new.ip);
            old.holds(now) && old.kind == new.kind && old.scope == new.scope && same_target
        };
        let is_stronger = |old: &Row| {
            old.end > new.end || old.ip.is_some_and(|ip| !new.ip.is_some_and(|new| new.covers(&ip)))
        };
        match intent.on_conflict.unwrap() {
            OnConflict::Reject if self.rows.iter().any(is_rival) => return false,
            OnConflict::KeepLongest if self.rows.iter().any(|old| is_rival(old) && is_stronger(old)) => {
                return false;
            }
            OnConflict::Stack => {}
            _ => _ = self.lift(now, is_rival),
        }
        self.rows.push(new);
        true
    }

    fn lift(&mut self, now: Timestamp, is_wanted: impl Fn(&Row) -> bool) -> bool {
        let wanted: Vec<&mut Row> =
            self.rows.iter_mut().filter(|row| row.holds(now) && is_wanted(row)).collect();
        wanted.into_iter().map(|row| row.lifted = true).count() > 0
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
        rows.sort_by_key(|row| Reverse((row.end, row.number)));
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
