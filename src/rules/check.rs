//! Whether a player may join or chat, from the index alone.

use std::cmp::Reverse;
use std::net::IpAddr;

use super::catalog::Catalog;
use super::input::LONGEST_NAME;
use crate::index::{Entry, Index};
use crate::protocol::{
    Address, Blocks, Check, CheckKind, Error, PlayerId, Record, Timestamp, address, fold_name,
};

/// A check whose values have been read.
pub struct Question<'a> {
    pub player: PlayerId,
    pub name: Option<&'a str>,
    pub ip: Option<IpAddr>,
    /// Held back until the answer would be "allowed": a bad address must not hide a ban.
    unreadable_ip: Option<Error>,
    group: Option<String>,
    service: Option<String>,
    bypass: bool,
}

impl<'a> Question<'a> {
    pub fn read(kind: CheckKind, check: &'a Check) -> Result<Self, Error> {
        let misplaced = match kind {
            CheckKind::Login if check.group.is_some() => Some(("group", "check.connect")),
            CheckKind::Login if check.service.is_some() => Some(("service", "check.connect")),
            CheckKind::Login | CheckKind::Connect if check.bypass.is_some() => Some(("bypass", "check.chat")),
            _ => None,
        };
        if let Some((field, home)) = misplaced {
            return Err(
                Error::invalid(format!("unknown field \"{field}\" here; it belongs to {home}")).at(field)
            );
        }
        let ip = check.ip.as_deref().filter(|ip| !ip.trim().is_empty()).map(address::parse_host);
        let is_usable = |name: &&str| !name.trim().is_empty() && name.chars().count() <= LONGEST_NAME;
        Ok(Self {
            player: PlayerId::parse_target(&check.player)?,
            name: check.name.as_deref().filter(is_usable),
            ip: ip.as_ref().and_then(|ip| ip.as_ref().ok().copied()),
            unreadable_ip: ip.and_then(Result::err),
            group: check.group.as_deref().map(fold_name),
            service: check.service.as_deref().map(fold_name),
            bypass: check.bypass == Some(true),
        })
    }

    fn clear<T>(&self, nothing: T) -> Result<T, Error> {
        self.unreadable_ip.clone().map_or(Ok(nothing), Err)
    }
}

pub struct Checker<'a> {
    pub index: &'a Index,
    pub catalog: &'a Catalog,
    pub now: Timestamp,
}

impl<'a> Checker<'a> {
    /// The record that denies the player, if any does.
    pub fn denial(&self, kind: CheckKind, question: &'a Question) -> Result<Option<&'a Entry>, Error> {
        if question.bypass {
            return Ok(None);
        }
        let action = if kind == CheckKind::Chat { Blocks::Chat } else { Blocks::Login };
        let denying = self.holding(question).filter(|entry| self.blocks(entry) == Some(action));
        match denying.max_by_key(|entry| entry.precedence()) {
            None => question.clear(None),
            found => Ok(found),
        }
    }

    /// Every record that holds, in order of precedence.
    pub fn active(&self, question: &'a Question) -> Result<Vec<Record>, Error> {
        let mut entries: Vec<&Entry> = self.holding(question).collect();
        if entries.is_empty() {
            return question.clear(Vec::new());
        }
        entries.sort_by_key(|entry| Reverse(entry.precedence()));
        entries.dedup_by_key(|entry| entry.number());
        Ok(entries.into_iter().map(|entry| self.catalog.present(entry.to_record())).collect())
    }

    fn holding(&self, question: &'a Question) -> impl Iterator<Item = &'a Entry> {
        let index = self.index;
        let by_address = question.ip.into_iter().flat_map(move |ip| index.covering(Address::exactly(ip)));
        let by_name = question.name.into_iter().flat_map(move |name| index.named(name));
        // Banning someone who takes an immune player's name must not lock that player out.
        let is_immune =
            |entry: &Entry| self.catalog.immunity(&question.player).iter().any(|kind| kind == entry.kind());
        index
            .of_player(&question.player)
            .chain(by_address)
            .chain(
                by_name.filter(move |entry| self.blocks(entry) == Some(Blocks::Login) && !is_immune(entry)),
            )
            .filter(|entry| entry.expires_at().is_none_or(|end| end > self.now))
            .filter(|entry| entry.scope().holds_at(question.group.as_deref(), question.service.as_deref()))
    }

    fn blocks(&self, entry: &Entry) -> Option<Blocks> {
        self.catalog.blocks(entry.kind(), entry.blocked_at_issue())
    }
}
