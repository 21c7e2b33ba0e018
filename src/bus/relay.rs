//! One replica at a time holds a lease and publishes the log's events.

use std::sync::Arc;
use std::time::Duration;

use async_nats::connection::State;
use parking_lot::Mutex;
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;

use super::Bus;
use super::publisher::Publisher;
use super::streams::Streams;
use crate::client::mailbox::Mailbox;
use crate::protocol::Family;
use crate::store::events::{self, Published};
use crate::store::{Database, Replica};

const LEASE_MS: i64 = 3000;
const RENEW_EVERY: Duration = Duration::from_secs(1);
const ASK_EVERY: Duration = Duration::from_millis(500);
const LONGEST_FAREWELL: Duration = Duration::from_secs(3);

pub struct Relay {
    pub(super) bus: Bus,
    pub(super) acks: Mailbox,
    pub(super) streams: Streams,
    pub(super) database: Database,
    pub(super) replica: Arc<Replica>,
    /// By family.
    pub(super) published: Mutex<[Published; 2]>,
}

impl Relay {
    pub async fn new(
        bus: Bus,
        streams: Streams,
        database: Database,
        replica: Arc<Replica>,
    ) -> anyhow::Result<Self> {
        let acks = bus.mailbox("jetstream").await?;
        Ok(Self { bus, acks, streams, database, replica, published: Mutex::default() })
    }

    /// The lease only saves work. Were two to publish at once, the streams would still be right.
    pub async fn run(self, stop: CancellationToken) {
        while !stop.is_cancelled() {
            let epoch = self.replica.position().epoch;
            if let Some(checkpoints) = self.hold(LEASE_MS).await {
                tracing::info!("this replica now relays events");
                self.bus.metrics.is_relay.set(1);
                let publish =
                    |family| Publisher::new(&self, family, &epoch, checkpoints[family as usize]).run();
                tokio::select! {
                    _ = async { tokio::join!(publish(Family::Event), publish(Family::Audit)) } => {}
                    () = self.keep_holding() => {}
                    () = self.epoch_ends(&epoch) => {}
                    () = self.finish(&stop) => drop(timeout(LONGEST_FAREWELL, self.hold(0)).await),
                }
                *self.published.lock() = Default::default();
                self.bus.metrics.is_relay.set(0);
            }
            _ = timeout(ASK_EVERY, stop.cancelled()).await;
        }
    }

    /// A replica that cannot reach NATS lets the lease go to one that can.
    async fn hold(&self, lease_ms: i64) -> Option<[u64; 2]> {
        if self.bus.nats.connection_state() != State::Connected {
            return None;
        }
        let published = *self.published.lock();
        events::hold_lease(&self.database, &self.bus.id, lease_ms, published).await.ok().flatten()
    }

    async fn epoch_ends(&self, epoch: &str) {
        _ = self.replica.watch().wait_for(|position| position.epoch != epoch).await;
    }

    /// Returns when the lease is lost.
    async fn keep_holding(&self) {
        loop {
            sleep(RENEW_EVERY).await;
            if self.hold(LEASE_MS).await.is_none() {
                return;
            }
        }
    }

    /// Returns once told to stop, when what has been committed so far is out.
    async fn finish(&self, stop: &CancellationToken) {
        stop.cancelled().await;
        let position = self.replica.position();
        let is_out = |family| self.published.lock()[family as usize].sequence >= position.sequence(family);
        let all_out = async {
            while !Family::BOTH.into_iter().all(is_out) {
                sleep(Duration::from_millis(10)).await;
            }
        };
        _ = timeout(LONGEST_FAREWELL, all_out).await;
    }
}
