//! The two JetStream streams: making them, and finding out what they hold.

use std::time::Duration;

use anyhow::{Context, bail};
use async_nats::jetstream::stream::{Config, RawMessageErrorKind};
use async_nats::jetstream::{self};

use super::Bus;
use crate::protocol::{Event, Family};
use crate::settings::Settings;
use crate::store::Database;
use crate::store::events::{self, Published};

const DUPLICATE_WINDOW: Duration = Duration::from_secs(120);

#[derive(Clone)]
pub struct Streams {
    bus: Bus,
    database: Database,
    /// Zero is no limit.
    max_age: Duration,
    replicas: usize,
}

/// The end of a stream.
pub struct Tail {
    /// JetStream's own number for its last message; zero in a new stream.
    pub stream_sequence: u64,
    /// That message, if it is an event that Postgres knows.
    pub event: Option<Published>,
}

impl Streams {
    pub fn new(bus: Bus, database: Database, settings: &Settings) -> Self {
        let max_age = Duration::from_millis(settings.retention.events.0.unwrap_or(0));
        Self { bus, database, max_age, replicas: settings.nats.stream_replicas.get() as usize }
    }

    /// Makes the stream if it is missing. A stream that is ahead of Postgres starts a new epoch.
    pub async fn inspect(&self, family: Family) -> anyhow::Result<Tail> {
        let mut context = jetstream::new(self.bus.nats.clone());
        context.set_timeout(Duration::from_secs(2));
        let subjects = self.bus.options.subject(&format!("{}.>", family.token()));
        let wanted = Config {
            name: family.stream(&self.bus.options.stream_prefix),
            subjects: vec![subjects.clone()],
            max_age: self.max_age,
            duplicate_window: if self.max_age.is_zero() {
                DUPLICATE_WINDOW
            } else {
                self.max_age.min(DUPLICATE_WINDOW)
            },
            num_replicas: self.replicas,
            ..Config::default()
        };
        let stream = context
            .get_or_create_stream(wanted.clone())
            .await
            .with_context(|| format!("stream {}", wanted.name))?;
        let info = stream.cached_info();
        if !info.config.subjects.contains(&subjects) {
            bail!(
                "the stream {} holds other subjects than {subjects}; choose another nats.stream_prefix",
                wanted.name
            );
        }
        if (info.config.max_age, info.config.num_replicas) != (wanted.max_age, wanted.num_replicas) {
            let Config { max_age, duplicate_window, num_replicas, .. } = wanted;
            if let Err(error) = context
                .update_stream(Config { max_age, duplicate_window, num_replicas, ..info.config.clone() })
                .await
            {
                tracing::warn!(%error, stream = wanted.name, "the stream keeps its old retention and replicas");
            }
        }

        let stream_sequence = info.state.last_sequence;
        let last = match info.state.messages {
            0 => None,
            _ => match stream.get_raw_message(stream_sequence).await {
                Ok(message) => serde_json::from_slice::<Event>(&message.payload).ok(),
                Err(error) if error.kind() == RawMessageErrorKind::NoMessageFound => None,
                Err(error) => return Err(error.into()),
            },
        };
        let event = match last {
            Some(event) if events::vouch_for(&self.database, family, &event).await? => {
                Some(Published { sequence: event.sequence, id: event.id.parse().unwrap_or_default() })
            }
            _ => None,
        };
        Ok(Tail { stream_sequence, event })
    }
}
