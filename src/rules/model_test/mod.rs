//! Random commands and clock steps, decided by the real rules and index and by a naive list.

mod naive;

use std::sync::Arc;

use fastrand::Rng;

use self::naive::Naive;
use super::check::{Checker, Question};
use super::input::Case;
use super::revoke::Target;
use super::*;
use crate::index::Index;
use crate::protocol::{Check, CheckKind, EventData, OnConflict, PlayerId, Record, Timestamp, Uuid};
use crate::settings::Settings;

const KINDS: [&str; 6] = ["BAN", "BAN", "MUTE", "MUTE", "JAIL", "WARN"];
const SCOPES: [&str; 4] = ["network", "network", "group:a", "service:b"];
const RANGES: [&str; 5] = ["203.0.113.7", "203.0.113.0/24", "203.0.0.0/16", "2001:db8::1", "2001:db8::/48"];
const HOSTS: [&str; 6] =
    ["203.0.113.7", "203.0.113.8", "203.0.9.9", "198.51.100.1", "2001:db8::9", "2001:db8:0:1::9"];
const POLICIES: [OnConflict; 4] =
    [OnConflict::Supersede, OnConflict::KeepLongest, OnConflict::Reject, OnConflict::Stack];
const PLAYERS: u128 = 4;

fn player(number: u128) -> PlayerId {
    Uuid::from_u128(number + 1).into()
}

/// The rules and the index, with lists in place of Postgres.
struct Real {
    settings: Settings,
    catalog: Arc<catalog::Catalog>,
    index: Index,
    facts: Facts,
    revision: u64,
}

impl Real {
    fn new() -> Self {
        let settings = Settings::load(None, []).unwrap();
        let catalog = Arc::new(settings.catalog().unwrap());
        Self { settings, catalog, index: Index::new(false), facts: Facts::default(), revision: 0 }
    }

    /// Decides one batch. For each command, returns whether it was done, and its effects.
    fn commit(&mut self, commands: &[Command], now: Timestamp) -> Vec<Option<Effects>> {
        let policy = self.settings.policy();
        let mut ledger = Ledger::open(Opening {
            index: &self.index,
            catalog: Arc::clone(&self.catalog),
            policy: &policy,
            facts: &self.facts,
            now,
            epoch: "test",
            revision: self.revision,
            last_number: self.facts.records.len() as u64,
        });
        let decide = |command| {
            let effects = matches!(ledger.decide(command), Outcome::Done(_)).then(|| ledger.take_effects());
            if effects.is_some() {
                ledger.accept()
            } else {
                ledger.discard()
            }
            effects
        };
        let decided: Vec<Option<Effects>> = commands.iter().map(decide).collect();
        self.revision = ledger.revision();
        for change in decided.iter().flatten().flat_map(|effects| &effects.changes) {
            if let Change::Record(record) = change {
                self.store(Record::clone(record));
            }
        }
        decided
    }

    fn store(&mut self, record: Record) {
        self.index.put(record.clone());
        match self.facts.records.get_mut(record.number as usize - 1) {
            Some(stored) => *stored = record,
            None => self.facts.records.push(record),
        }
    }
}

fn random_command(rng: &mut Rng, issued: u64) -> Command {
    let kind = rng.choice(KINDS).unwrap().to_owned();
    let scope = rng.choice(SCOPES).unwrap().parse().unwrap();
    let ip = (["BAN", "MUTE"].contains(&kind.as_str()) && rng.u8(..3) == 0)
        .then(|| rng.choice(RANGES).unwrap().parse().unwrap());
    let target = (ip.is_none() || rng.bool()).then(|| player(rng.u128(..PLAYERS)));
    let length = (kind != "WARN").then(|| (rng.u8(..4) > 0).then(|| rng.u64(1..40)));
    let revoke = |lift| Action::Revoke { lift, reason: None };
    Command::automatic(match rng.u8(..10) {
        0 => Action::Expire,
        1 => revoke(Lift::Case(Case::Number(issued.saturating_sub(rng.u64(..8)) + 1))),
        2 | 3 => revoke(Lift::Target(Target {
            kind,
            player: target,
            name: None,
            ip,
            scope: rng.bool().then_some(scope),
        })),
        _ => Action::Issue(Box::new(Intent {
            id: Uuid::from_u128(rng.u128(..)),
            kind: Some(kind),
            player: target,
            ip,
            length,
            scope,
            on_conflict: rng.choice(POLICIES),
            ..Intent::default()
        })),
    })
}

fn compare_checks(real: &Real, naive: &Naive, now: Timestamp, rng: &mut Rng) {
    let checker = Checker { index: &real.index, catalog: &real.catalog, now };
    for number in 0..=PLAYERS {
        for kind in [CheckKind::Login, CheckKind::Connect, CheckKind::Chat] {
            let mut place = |name: &str| (kind != CheckKind::Login && rng.bool()).then(|| name.to_owned());
            let (group, service) = (place("a"), place("b"));
            let check = Check {
                group,
                service,
                ip: rng.choice(HOSTS).map(str::to_owned),
                ..Check::new(player(number))
            };
            let body = crate::protocol::json(&check);
            let question = Question::read(kind, &serde_json::from_str(&body).unwrap()).unwrap();
            let holding = naive.holding(&check, now);
            let active: Vec<u64> =
                checker.active(&question).unwrap().iter().map(|record| record.number).collect();
            assert_eq!(active, holding.iter().map(|row| row.number).collect::<Vec<_>>(), "{check:?}");
            let denying = if kind == CheckKind::Chat { "MUTE" } else { "BAN" };
            assert_eq!(
                checker.denial(kind, &question).unwrap().map(|entry| entry.number()),
                holding.iter().find(|row| row.kind == denying).map(|row| row.number),
                "{kind} {check:?}"
            );
        }
    }
}

fn run(seed: u64) {
    let mut rng = Rng::with_seed(seed);
    let (mut real, mut naive, mut now) = (Real::new(), Naive::default(), Timestamp::from_unix_ms(1));
    for _ in 0..120 {
        now = now.plus_ms(rng.u64(..8));
        let issued = real.facts.records.len() as u64;
        let commands: Vec<Command> = (0..rng.usize(1..5)).map(|_| random_command(&mut rng, issued)).collect();
        for (command, effects) in commands.iter().zip(real.commit(&commands, now)) {
            assert_eq!(effects.is_some(), naive.apply(command, now), "{command:?}");
            for (_, event) in effects.into_iter().flat_map(|effects| effects.events) {
                if let EventData::StateChanged(change) = event {
                    naive.hear(change);
                }
            }
            if matches!(command.action, Action::Expire) {
                naive.assert_states_were_announced(now);
            }
        }
        compare_checks(&real, &naive, now, &mut rng);
    }

    let lift =
        |number| Command::automatic(Action::Revoke { lift: Lift::Case(Case::Number(number)), reason: None });
    let mut clear: Vec<Command> = (1..=real.facts.records.len() as u64).map(lift).collect();
    clear.push(Command::automatic(Action::Expire));
    real.commit(&clear, now);
    assert!(real.index.is_bare(), "an ended record left something in memory");
}

#[test]
fn the_rules_agree_with_a_naive_list() {
    for seed in 0..40 {
        println!("seed {seed}");
        run(seed);
    }
}
