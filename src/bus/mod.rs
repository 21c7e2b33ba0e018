//! NATS: the endpoints, discovery, what replicas tell each other, and the relay.

pub mod discovery;
pub mod endpoints;
mod fitness;
pub mod presence;
mod publisher;
pub mod relay;
pub mod streams;

use std::sync::Arc;
use std::time::Duration;

use async_nats::{Event, Message, Subject};
use tokio::runtime::Handle;

use crate::client::mailbox::Mailbox;
use crate::client::{self, Options};
use crate::service::metrics::Metrics;

/// Where the service gets its own replies. It lies outside the callers' reply prefix, so that no
/// caller can have the service answer itself.
const OWN_INBOXES: &str = "_GAVEL";

/// One connection, and what is needed to speak on it.
#[derive(Clone)]
pub struct Bus {
    pub nats: async_nats::Client,
    pub options: Arc<Options>,
    /// This replica's id.
    pub id: Arc<str>,
    pub metrics: Arc<Metrics>,
    reply_prefix: Arc<str>,
    /// The main runtime, even for a connection that has a thread of its own.
    workers: Handle,
}

impl Bus {
    pub async fn connect(
        options: Arc<Options>,
        id: Arc<str>,
        reply_prefix: Arc<str>,
        metrics: Arc<Metrics>,
    ) -> Result<Self, client::Error> {
        let dropped = metrics.dropped_messages.clone();
        let report = move |event| {
            match event {
                Event::SlowConsumer(_) => _ = dropped.inc(),
                Event::Disconnected => tracing::warn!("the connection to NATS is lost; reconnecting"),
                Event::ServerError(error) => tracing::warn!(%error, "NATS reports an error"),
                other => tracing::debug!(event = %other, "NATS"),
            }
            std::future::ready(())
        };
        let nats = options
            .dial(|options| {
                options
                    .name(format!("gavel {id}"))
                    .custom_inbox_prefix(format!("{OWN_INBOXES}.jetstream"))
                    .event_callback(report)
            })
            .await?;
        Ok(Self { nats, options, id, metrics, reply_prefix, workers: Handle::current() })
    }

    /// A second connection with the same identity.
    pub async fn connect_again(&self) -> Result<Self, client::Error> {
        let Self { options, id, metrics, reply_prefix, workers, .. } = self.clone();
        Ok(Self { workers, ..Self::connect(options, id, reply_prefix, metrics).await? })
    }

    /// Each purpose has a prefix of its own, so the right to answer one is not the right to forge another.
    pub async fn mailbox(&self, purpose: &str) -> Result<Mailbox, client::Error> {
        Mailbox::open(self.nats.clone(), format!("{OWN_INBOXES}.{purpose}.{}", uuid::Uuid::new_v4().simple()))
            .await
    }

    /// Returns once the server has seen all that this connection has sent.
    pub async fn settle(&self) -> Result<(), client::Error> {
        self.mailbox("self").await?.round_trip(Duration::from_secs(2)).await
    }

    /// Where to answer, unless the caller is trying to make the service publish somewhere else.
    fn take_reply_subject(&self, request: &mut Message) -> Option<Subject> {
        // A longer one could push a protocol line past the server's limit, which ends the connection.
        const LONGEST: usize = 1024;
        let subject = request
            .reply
            .take()
            .filter(|subject| subject.starts_with(&*self.reply_prefix) && subject.len() <= LONGEST);
        if subject.is_none() {
            self.metrics.dropped_requests.inc();
        }
        subject
    }
}
