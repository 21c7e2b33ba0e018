//! Whom typed text stands for. Players choose their names, so any id or address may also be a name.

use clap::ValueEnum;

use super::output;
use super::remote::Remote;
use crate::client;
use crate::protocol::{
    self, Candidate, Endpoint, ErrorCode, PlayerId, Players, PlayersQuery, Target, json, quoted,
};

#[derive(Clone, Copy, ValueEnum)]
pub enum Reading {
    Name,
    Id,
    Address,
}

impl Reading {
    fn of(self, typed: &str) -> Target {
        let (text, nothing) = (Some(typed.to_owned()), Target::default());
        match self {
            Self::Name => Target { name: text, ..nothing },
            Self::Id => Target { player: text, ..nothing },
            Self::Address => Target { ip: text, ..nothing },
        }
    }
}

impl Remote {
    pub(super) async fn target(&self, typed: &str) -> anyhow::Result<Target> {
        if let Some(reading) = self.reading {
            return Ok(reading.of(typed));
        }
        let target = Target::read(typed);
        if target.name.is_some() {
            return Ok(target);
        }
        let as_id = PlayerId::parse_target(typed).ok().filter(|_| target.player.is_some());
        let namesakes = self.players_named(typed).await;
        if namesakes.iter().all(|namesake| Some(&namesake.player) == as_id.as_ref()) {
            return Ok(target);
        }
        match (as_id, typed.parse::<protocol::Address>()) {
            (Some(id), _) => Err(two_readings(typed, &format!("the id {id}"), "id", namesakes)),
            (None, Ok(_)) => Err(two_readings(typed, "an address", "address", namesakes)),
            (None, Err(_)) => Ok(Reading::Name.of(typed)),
        }
    }

    /// For requests that take an id alone. A history is the cheapest answer that resolves a name.
    pub(super) async fn player_id(&self, typed: &str) -> anyhow::Result<String> {
        match self.target(typed).await?.name {
            Some(name) => Ok(self.glance_at(None, Some(name)).await?.0),
            None => Ok(typed.to_owned()),
        }
    }

    /// It is asked once and may fail, since a check by id must work while Postgres is down.
    async fn players_named(&self, name: &str) -> Vec<Candidate> {
        let query = PlayersQuery { name: name.to_owned(), actor: Some(self.actor.clone()) };
        let reply = self.client.attempt(Endpoint::Players, json(query).into()).await;
        match reply.and_then(|body| client::read::<Players>(&body)) {
            Ok(found) => found.players,
            Err(client::Error::NoService) => Vec::new(),
            Err(error) => {
                if error.is_retryable() {
                    output::aside(&format!("could not ask whether {} is also a name: {error}", quoted(name)));
                }
                Vec::new()
            }
        }
    }
}

fn two_readings(typed: &str, other: &str, word: &str, namesakes: Vec<Candidate>) -> anyhow::Error {
    let ids = namesakes.iter().map(|namesake| namesake.player.to_string()).collect::<Vec<_>>().join(", ");
    let message =
        format!("{} could be {other}, or the name of {ids}; add --as name or --as {word}", quoted(typed));
    let refusal = protocol::Error::new(ErrorCode::AmbiguousName, message);
    client::Error::Refused(protocol::Error { candidates: namesakes.into(), ..refusal }).into()
}
