//! What replicas tell each other: that there is something new in the log, and how far each has come.

use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::StreamExt;
use tokio::sync::watch;
use tokio::time::MissedTickBehavior;

use super::Bus;
use crate::protocol::{Heartbeat, json, sequence_text};
use crate::store::Replica;

const WAKE: &str = "replica.wake";
const BEAT: Duration = Duration::from_secs(1);
/// A replica that has not been current for this long cannot catch up.
const STUCK_AFTER: Duration = Duration::from_millis(1500);
/// A better replica that has been silent for this long is taken to be gone.
const GONE_AFTER: Duration = Duration::from_millis(2500);

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Mode {
    Serving,
    /// Out of the queue group, because another replica can answer better.
    Aside,
    Stopping,
}

/// Tells the other replicas of each commit made here. The message carries nothing but a number.
pub async fn announce_commits(bus: Bus, mut committed: watch::Receiver<u64>) {
    while committed.changed().await.is_ok() {
        let revision = *committed.borrow_and_update();
        _ = bus.nats.publish(bus.options.subject(WAKE), revision.to_string().into()).await;
    }
}

pub async fn hear_commits(bus: Bus, replica: Arc<Replica>) -> anyhow::Result<()> {
    let mut wakes = bus.nats.subscribe(bus.options.subject(WAKE)).await?;
    while let Some(wake) = wakes.next().await {
        if serde_json::from_slice(&wake.payload)
            .is_ok_and(|revision: u64| revision > replica.position().revision)
        {
            replica.nudge.notify_one();
        }
    }
    Ok(())
}

/// Sends heartbeats while serving, and steps aside while those of others show a better replica.
pub async fn beat(bus: Bus, replica: Arc<Replica>, mode: watch::Sender<Mode>) -> anyhow::Result<()> {
    let subject = bus.options.subject("heartbeat");
    let mut beats = bus.nats.subscribe(subject.clone()).await?;
    let mut ticks = tokio::time::interval(BEAT);
    ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    let mut bettered_at: Option<Instant> = None;
    let mut highest_heard = 0;
    loop {
        let is_tick = tokio::select! {
            _ = ticks.tick() => true,
            Some(beat) = beats.next() => {
                let own = heartbeat(&bus, &replica);
                if let Some(other) = serde_json::from_slice(&beat.payload).ok().filter(|other| is_better(other, &own)) {
                    bettered_at = Some(Instant::now());
                    highest_heard = highest_heard.max(other.revision);
                }
                false
            }
        };
        let is_bettered =
            replica.age() > STUCK_AFTER && bettered_at.is_some_and(|at| at.elapsed() < GONE_AFTER);
        mode.send_if_modified(|mode| {
            match (*mode, is_bettered) {
                (Mode::Serving, true) => {
                    tracing::warn!(
                        "this replica is behind another and cannot catch up, so it leaves the queue group"
                    );
                    *mode = Mode::Aside;
                }
                (Mode::Aside, false) => {
                    tracing::info!("this replica joins the queue group again");
                    *mode = Mode::Serving;
                }
                _ => return false,
            }
            true
        });
        if is_tick {
            bus.metrics.revision_heard.set(std::mem::take(&mut highest_heard));
        }
        if is_tick && *mode.borrow() == Mode::Serving {
            _ = bus.nats.publish(subject.clone(), json(heartbeat(&bus, &replica)).into()).await;
        }
    }
}

fn heartbeat(bus: &Bus, replica: &Replica) -> Heartbeat {
    let position = replica.position();
    Heartbeat {
        revision: position.revision,
        epoch: position.epoch,
        event_sequence: sequence_text(position.event_sequence),
        audit_sequence: sequence_text(position.audit_sequence),
        stale: replica.is_stale(),
        replica: bus.id.to_string(),
        time: replica.now(),
    }
}

/// A strict order, so that two replicas never step aside for each other.
fn is_better(other: &Heartbeat, own: &Heartbeat) -> bool {
    let is_ahead = other.epoch == own.epoch && other.revision > own.revision;
    let is_level_or_ahead = other.epoch != own.epoch || other.revision >= own.revision;
    other.replica != own.replica && (is_ahead || (is_level_or_ahead && own.stale && !other.stale))
}
