//! Group commit: whatever queued during one transaction goes into the next.

use std::sync::Arc;
use std::time::{Duration, Instant};

use hashbrown::HashMap;
use tokio::sync::{mpsc, oneshot, watch};
use tokio_postgres::error::SqlState;
use uuid::Uuid;

use super::batch::Batch;
use super::log::Head;
use super::replica::Standing;
use super::requests::{self, FirstAnswer, RetryKey};
use super::session::Session;
use super::{Database, Replica, StoreError, facts};
use crate::protocol::{Error, ErrorCode};
use crate::rules::{Command, Facts, Ledger, Needs, Opening, Outcome};

/// In [`Command::weight`]. A batch closes once it has reached this.
const FULL_BATCH: usize = 1000;
/// After this long in the queue, the caller has given up or tried again.
const LONGEST_WAIT: Duration = Duration::from_secs(10);

/// The two time-outs keep a frozen replica from holding the lock, and others from waiting on it
/// for ever. An answer of "ok" promises a durable commit, whatever the server's default.
const LOCK: &str = "BEGIN ISOLATION LEVEL READ COMMITTED;
    SET LOCAL lock_timeout = '3500ms';
    SET LOCAL idle_in_transaction_session_timeout = '3s';
    SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off';
    SELECT FROM gavel.head FOR UPDATE";

/// No time-out of Postgres's ends a session that stalls halfway through a message, so a replica
/// that has waited in vain ends it.
const EVICT_STALLED_HOLDER: &str = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE backend_xid = (SELECT xmax FROM gavel.head) AND wait_event_type = 'Client'
        AND state_change < clock_timestamp() - interval '3s'";

struct Job {
    command: Arc<Command>,
    retry: Option<RetryKey>,
    queued_at: Instant,
    reply: oneshot::Sender<Outcome>,
}

#[derive(Clone)]
pub struct Writer {
    queue: mpsc::Sender<Job>,
    committed: watch::Receiver<u64>,
}

impl Writer {
    /// Returns the handle, and the work for the caller to spawn.
    pub fn new(
        replica: Arc<Replica>,
        database: Database,
        capacity: usize,
    ) -> (Self, impl Future<Output = ()>) {
        let (queue, jobs) = mpsc::channel(capacity);
        let (announce, committed) = watch::channel(0);
        (Self { queue, committed }, Worker { replica, database, announce }.run(jobs))
    }

    /// The revision of this replica's own last commit.
    pub fn committed(&self) -> watch::Receiver<u64> {
        self.committed.clone()
    }

    pub async fn submit(&self, command: Arc<Command>, retry: Option<RetryKey>) -> Outcome {
        let (reply, outcome) = oneshot::channel();
        if self.queue.try_send(Job { command, retry, queued_at: Instant::now(), reply }).is_err() {
            return Outcome::Refused(Error::new(
                ErrorCode::Overloaded,
                "the write queue is full; try again shortly",
            ));
        }
        outcome.await.unwrap_or_else(|_| Outcome::Refused(outcome_unknown()))
    }
}

fn outcome_unknown() -> Error {
    let message = "Postgres was lost during the commit, so the write may or may not be stored; \
                   retry with the same request_id";
    Error::new(ErrorCode::OutcomeUnknown, message)
}

enum Failure {
    NothingStored(StoreError),
    Unknown(StoreError),
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        Self::NothingStored(error)
    }
}

struct Worker {
    replica: Arc<Replica>,
    database: Database,
    announce: watch::Sender<u64>,
}

impl Worker {
    async fn run(self, mut queue: mpsc::Receiver<Job>) {
        let mut carried = None;
        loop {
            let first = if carried.is_some() { carried.take() } else { queue.recv().await };
            let Some(first) = first else { return };
            if first.queued_at.elapsed() > LONGEST_WAIT {
                _ = first.reply.send(Outcome::Refused(StoreError::TimedOut.into()));
                continue;
            }
            let mut weight = first.command.weight();
            let mut jobs = vec![first];
            while let Ok(job) = queue.try_recv() {
                weight += job.command.weight();
                if weight > FULL_BATCH || job.command.must_lead_batch() {
                    carried = Some(job);
                    break;
                }
                jobs.push(job);
            }
            self.serve(jobs).await;
        }
    }

    async fn serve(&self, jobs: Vec<Job>) {
        let result = self.write(&jobs).await;
        if jobs.len() > 1 && matches!(&result, Err(Failure::NothingStored(error)) if error.is_about_data()) {
            // One of them is at fault, and the others must not suffer for it.
            for job in jobs {
                let alone = vec![job];
                let result = self.write(&alone).await;
                answer(alone, result);
            }
        } else {
            answer(jobs, result);
        }
    }

    async fn write(&self, jobs: &[Job]) -> Result<Vec<Outcome>, Failure> {
        let mut session = self.database.session().await?;
        let keys = jobs.iter().filter_map(|job| job.retry).map(|retry| retry.key).collect();
        let mut needs = Needs::default();
        jobs.iter().for_each(|job| job.command.add_needs(&self.replica.policy, &mut needs));

        // One round trip. Postgres runs them in order, so the reads see all that went before the lock.
        let locked = tokio::try_join!(
            biased;
            session.begin(LOCK),
            self.catch_up(&session),
            requests::find(&session, keys),
            facts::read(&session, &needs),
        );
        let ((), head, answered, facts) = match locked {
            Ok(read) => read,
            Err(error) => {
                drop(session);
                if error.state() == Some(&SqlState::LOCK_NOT_AVAILABLE) {
                    self.database.run(EVICT_STALLED_HOLDER, &[]).await?;
                }
                return Err(error.into());
            }
        };

        let (batch, outcomes) = self.decide(jobs, &head, answered, &facts);
        if batch.is_empty() {
            _ = session.end("ROLLBACK").await;
            return Ok(outcomes);
        }
        session.patience = Duration::from_secs(8);
        batch.commit(&session).await.map_err(|error| match error.is_about_data() {
            true => Failure::NothingStored(error),
            false => Failure::Unknown(error),
        })?;
        if let Some(commit) = batch.into_commit(&self.replica.recent_events) {
            self.announce.send_replace(commit.position.revision);
            self.replica.apply(commit);
        }
        Ok(outcomes)
    }

    async fn catch_up(&self, session: &Session) -> Result<Head, StoreError> {
        loop {
            match self.replica.advance(session).await? {
                Standing::Current(head) => return Ok(head),
                Standing::Behind => {}
                Standing::Broken(_) => {
                    self.replica.nudge.notify_one();
                    return Err(StoreError::Reloading);
                }
            }
        }
    }

    fn decide(
        &self,
        jobs: &[Job],
        head: &Head,
        mut answered: HashMap<Uuid, FirstAnswer>,
        facts: &Facts,
    ) -> (Batch, Vec<Outcome>) {
        let state = self.replica.state();
        let mut batch = Batch::after(head);
        if state.position != head.position {
            // Only if the lock was lost meanwhile, and another replica has written.
            return (batch, jobs.iter().map(|_| Outcome::Refused(StoreError::TimedOut.into())).collect());
        }
        let mut ledger = Ledger::open(Opening {
            index: &state.index,
            catalog: Arc::clone(&state.catalog),
            policy: &self.replica.policy,
            facts,
            now: head.now,
            epoch: &head.position.epoch,
            revision: head.position.revision,
            last_number: head.last_number,
        });
        let mut outcomes = Vec::with_capacity(jobs.len());
        for job in jobs {
            if let Some(replayed) = job.retry.and_then(|retry| Some(answered.get(&retry.key)?.replay(retry)))
            {
                outcomes.push(replayed.map_or_else(Outcome::Refused, Outcome::Done));
                continue;
            }
            let outcome = ledger.decide(&job.command);
            let Some(reply) = outcome.reply_if_kept() else {
                ledger.discard();
                outcomes.push(outcome);
                continue;
            };
            if let Err(too_large) = batch.add(ledger.take_effects(), reply.len(), job.command.max_payload) {
                ledger.discard();
                outcomes.push(Outcome::Refused(too_large));
                continue;
            }
            ledger.accept();
            if let Some(retry) = job.retry {
                let first = FirstAnswer::new(retry, reply.into_owned());
                answered.insert(retry.key, first.clone());
                batch.answers.push(first);
            }
            outcomes.push(outcome);
        }
        (batch.revision, batch.last_number) = (ledger.revision(), ledger.last_number());
        (batch, outcomes)
    }
}

fn answer(jobs: Vec<Job>, result: Result<Vec<Outcome>, Failure>) {
    let refuse_all = |error: Error| jobs.iter().map(|_| Outcome::Refused(error.clone())).collect();
    let outcomes = match result {
        Ok(outcomes) => outcomes,
        Err(Failure::NothingStored(error)) => {
            // The follower reports a lost connection; a refusal would go unexplained.
            if error.state().is_some_and(|state| !state.code().starts_with("57")) {
                tracing::warn!(%error, "Postgres refused a write");
            }
            refuse_all(error.into())
        }
        Err(Failure::Unknown(error)) => {
            tracing::warn!(%error, "the outcome of a commit is unknown");
            refuse_all(outcome_unknown())
        }
    };
    for (job, outcome) in jobs.into_iter().zip(outcomes) {
        _ = job.reply.send(outcome);
    }
}
