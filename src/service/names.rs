//! From a name to a player, and from a player to their last address.

use super::Service;
use super::mojang::Mojang;
use crate::protocol::{Address, Error, ErrorCode, PlayerId, Timestamp, quoted};
use crate::settings::{Length, Players, Resolver};
use crate::store::queries;

pub struct Names {
    resolver: Resolver,
    mojang: Option<Mojang>,
    forget_addresses_after: Length,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// The name may have changed hands since an old record was made, so records are not asked.
    Punish,
    Find,
}

impl Names {
    pub fn new(settings: &Players) -> anyhow::Result<Self> {
        let mojang = (settings.resolver == Resolver::Mojang).then(|| Mojang::new(settings));
        Ok(Self {
            resolver: settings.resolver,
            mojang,
            forget_addresses_after: settings.forget_addresses_after,
        })
    }
}

impl Service {
    /// The player, and the name as they spell it.
    pub(super) async fn resolve_name(
        &self,
        name: &str,
        purpose: Purpose,
    ) -> Result<(PlayerId, String), Error> {
        if let Some(seen) = self.sightings.player_named(name).await? {
            return Ok(seen);
        }
        if purpose == Purpose::Find
            && let Some(player) = queries::sole_bearer(&self.database, name).await?
        {
            return Ok((player, name.to_owned()));
        }
        let name = name.trim();
        let found = match &self.names.mojang {
            Some(mojang) => mojang.look_up(name).await?,
            None => {
                (self.names.resolver == Resolver::Offline).then(|| (PlayerId::offline(name), name.to_owned()))
            }
        };
        found.ok_or_else(|| {
            let message =
                format!("no player is known as {}; check the spelling, or give their id", quoted(name));
            Error::new(ErrorCode::UnknownPlayer, message).at("name")
        })
    }

    pub(super) async fn last_address(&self, player: &PlayerId) -> Result<Address, Error> {
        let found = self.sightings.addresses(player, self.addresses_known_since()).await?;
        found.first().copied().map(Address::of_subscriber).ok_or_else(|| {
            Error::new(ErrorCode::InvalidTarget, format!("no address is known for {player}; give one in ip"))
                .at("ip")
        })
    }

    pub(super) fn addresses_known_since(&self) -> Timestamp {
        self.replica.now().minus_ms(self.names.forget_addresses_after.0.unwrap_or(u64::MAX))
    }
}
