//! Lifting punishments.

use std::collections::BTreeSet;

use super::command::keep_what_fits;
use super::input::{self, Case};
use super::vetting::{self, Ruling};
use super::{Command, Ledger};
use crate::protocol::{Address, Blocks, Error, ErrorCode, PlayerId, Record, Revoke, Revoked, Scope, json};

const REPLY_HEADROOM: usize = 512;

/// What to lift.
#[derive(Debug, Clone)]
pub enum Lift {
    Case(Case),
    Target(Target),
}

#[derive(Debug, Clone, Default)]
pub struct Target {
    pub kind: String,
    pub player: Option<PlayerId>,
    /// Given only in place of an id.
    pub name: Option<String>,
    pub ip: Option<Address>,
    /// `None` is every scope.
    pub scope: Option<Scope>,
}

impl Lift {
    pub fn read(revoke: &Revoke) -> Result<Self, Error> {
        let Revoke { id, number, kind, player, name, ip, scope, .. } = revoke;
        let ip = input::range(ip.as_deref())?;
        if id.is_some() || number.is_some() {
            if ip.is_some() || [kind, player, name, scope].iter().any(|field| field.is_some()) {
                return Err(Error::invalid(
                    "give an id, a number, or a type with a target, but only one of them",
                ));
            }
            return Case::read(*id, *number).map(Self::Case);
        }
        let Some(kind) = kind.clone() else {
            return Err(Error::invalid("give an id, a number, or a type with a target").at("type"));
        };
        let player = input::player(player.as_deref())?;
        let name = input::name(name.clone())?.filter(|_| player.is_none());
        if player.is_none() && name.is_none() && ip.is_none() {
            return Err(Error::new(ErrorCode::InvalidTarget, "give a player, a name or an ip").at("player"));
        }
        let scope = match scope.as_deref() {
            None => Some(Scope::Network),
            Some("*") => None,
            Some(scope) => Some(scope.parse()?),
        };
        Ok(Self::Target(Target { kind, player, name, ip, scope }))
    }
}

impl Ledger<'_> {
    pub(super) fn revoke(
        &mut self,
        command: &Command,
        lift: &Lift,
        reason: Option<&str>,
    ) -> Result<Revoked, Error> {
        let (matches, target) = match lift {
            Lift::Case(case) => (vec![self.active_case(*case)?], &Target::default()),
            Lift::Target(target) => (self.matches(command, target)?, target),
        };
        matches.iter().try_for_each(|record| command.rights.may_lift(&command.actor, record))?;
        // A jail or a freeze binds a player alone, so all the matches are one staff action.
        let staff_action =
            matches.first().and_then(|first| vetting::staff_action(command, first, Some(reason)));
        if let Some(first) = matches.first()
            && let Ruling::Cancelled(_, error) = self.vet(command, staff_action.as_ref(), first, false)
        {
            return Err(error);
        }
        let revoked: Vec<Record> = self.change(|ledger| {
            ledger.audit_staff_action(
                staff_action.as_ref(),
                true,
                matches.iter().any(|record| record.silent),
            );
            matches
                .into_iter()
                .map(|record| ledger.lift(record, &command.actor, reason.map(str::to_owned)))
                .collect()
        });
        let mut still_active = self.still_active(target, &revoked);
        // It is only a hint, and a long one must not keep a record from being lifted.
        let mut room = command.max_payload.saturating_sub(json(&revoked).len() + REPLY_HEADROOM);
        keep_what_fits(&mut still_active, &mut room);
        Ok(Revoked {
            revoked,
            still_active,
            revision: self.revision(),
            epoch: self.epoch.into(),
            replayed: false,
        })
    }

    pub(super) fn active_case(&mut self, case: Case) -> Result<Record, Error> {
        let record = self.case(case)?;
        self.expire_overdue(record.player.as_ref(), record.ip);
        let record = self.newest(&record);
        match &record.ended {
            _ if record.active => Ok(record),
            None => Err(not_revocable(&record.kind)),
            Some(ended) => {
                let message = format!(
                    "{} #{} is not active: {} at {}",
                    record.kind, record.number, ended.cause, ended.at
                );
                Err(Error::new(ErrorCode::NotActive, message))
            }
        }
    }

    fn matches(&mut self, command: &Command, target: &Target) -> Result<Vec<Record>, Error> {
        let kind = self.catalog().spelling(&target.kind)?.kind.clone();
        if kind.instant {
            return Err(not_revocable(&kind.id));
        }
        command.rights.may_lift_kind(&kind.id)?;
        self.expire_among(self.on_target(target));
        let (matches, elsewhere): (Vec<Record>, Vec<Record>) = self
            .on_target(target)
            .into_iter()
            .filter(|record| record.kind == kind.id)
            .partition(|record| target.scope.as_ref().is_none_or(|scope| *scope == record.scope));
        if !matches.is_empty() {
            return Ok(matches);
        }
        let wider = target
            .ip
            .into_iter()
            .flat_map(|ip| self.active_covering(ip))
            .find(|record| record.kind == kind.id);
        let hint = match (elsewhere.first(), wider.and_then(|record| record.ip)) {
            (Some(record), _) => format!(" in that scope; #{} holds in {}", record.number, record.scope),
            (None, Some(range)) => format!("; there is one on the range {range}"),
            (None, None) => String::new(),
        };
        Err(Error::new(ErrorCode::NotFound, format!("that target has no active {}{hint}", kind.id)))
    }

    fn on_target(&self, target: &Target) -> Vec<Record> {
        let Some(player) = &target.player else {
            return target.ip.map(|range| self.active_on_range(range)).unwrap_or_default();
        };
        // Beside a player, an address narrows the match: it must not pardon others who were caught there.
        let of_player = self.active_of_player(player).into_iter().chain(self.bans_named(target.name.iter()));
        distinct(of_player.filter(|record| target.ip.is_none() || record.ip == target.ip))
    }

    fn bans_named<'n>(&self, names: impl Iterator<Item = &'n String>) -> impl Iterator<Item = Record> {
        names.flat_map(|name| self.active_named(name)).filter(|record| record.blocks == Some(Blocks::Login))
    }

    fn still_active(&self, target: &Target, revoked: &[Record]) -> Vec<Record> {
        let players: BTreeSet<_> =
            revoked.iter().flat_map(|record| &record.player).chain(&target.player).collect();
        let ranges: BTreeSet<_> = revoked.iter().flat_map(|record| record.ip).chain(target.ip).collect();
        let names: BTreeSet<_> = revoked.iter().flat_map(|record| &record.name).collect();
        let binding = players
            .into_iter()
            .flat_map(|player| self.active_of_player(player))
            .chain(ranges.into_iter().flat_map(|range| self.active_covering(range)))
            .chain(self.bans_named(names.into_iter()));
        let is_alike = |other: &Record| {
            revoked.first().is_some_and(|lifted| {
                other.kind == lifted.kind || (other.blocks.is_some() && other.blocks == lifted.blocks)
            })
        };
        distinct(binding.filter(|other| is_alike(other) && !other.is_past_end(self.now)))
    }
}

fn distinct(records: impl Iterator<Item = Record>) -> Vec<Record> {
    let mut records: Vec<Record> = records.collect();
    records.sort_by_key(|record| record.number);
    records.dedup_by_key(|record| record.number);
    records
}

fn not_revocable(kind: &str) -> Error {
    Error::new(ErrorCode::NotRevocable, format!("a {kind} is a moment, with nothing to lift or change"))
}
