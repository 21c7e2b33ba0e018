//! The pools of connections to Postgres.

use std::time::Duration;

use deadpool_postgres::{Manager, Pool, PoolError, QueueMode, Runtime};
use futures_util::future::try_join3;
use tokio_postgres::Row;
use tokio_postgres_rustls::MakeRustlsConnect;

use super::session::{Bound, Session, StoreError};

/// The writer, the follower, the lease, two publishers, sightings and retention: one each.
const CORE_CONNECTIONS: usize = 7;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
const PATIENCE: Duration = Duration::from_secs(4);

/// Queries have a pool of their own, so that a flood of them cannot hold up a ban.
#[derive(Clone)]
pub struct Database {
    core: Pool,
    queries: Pool,
}

impl Database {
    pub fn new(
        config: tokio_postgres::Config,
        tls: rustls::ClientConfig,
        query_connections: usize,
    ) -> anyhow::Result<Self> {
        let tls = MakeRustlsConnect::new(tls);
        let pool = |size| {
            Pool::builder(Manager::new(config.clone(), tls.clone()))
                .max_size(size)
                // The connection used last is the one whose server process has warm caches.
                .queue_mode(QueueMode::Lifo)
                .runtime(Runtime::Tokio1)
                .create_timeout(Some(CONNECT_TIMEOUT))
                .wait_timeout(Some(PATIENCE))
                .build()
        };
        Ok(Self { core: pool(CORE_CONNECTIONS)?, queries: pool(query_connections)? })
    }

    /// A connection for the service's own work.
    pub(super) async fn session(&self) -> Result<Session, StoreError> {
        borrow(&self.core).await
    }

    /// One statement of the service's own.
    pub(super) async fn run(&self, sql: &str, params: &[Bound<'_>]) -> Result<Vec<Row>, StoreError> {
        self.session().await?.query(sql, params).await
    }

    /// One statement on a caller's behalf. Postgres gives up on it just before this side does.
    pub(super) async fn read(&self, sql: &str, params: &[Bound<'_>]) -> Result<Vec<Row>, StoreError> {
        let session = borrow(&self.queries).await?;
        let begin = session.begin("BEGIN READ ONLY; SET LOCAL statement_timeout = '3500ms'");
        let ((), rows, ()) = try_join3(begin, session.query(sql, params), session.end("COMMIT")).await?;
        Ok(rows)
    }
}

async fn borrow(pool: &Pool) -> Result<Session, StoreError> {
    match pool.get().await {
        Ok(connection) => Ok(Session::new(connection, pool.clone(), PATIENCE)),
        Err(PoolError::Backend(error)) => Err(error.into()),
        Err(_) => Err(StoreError::TimedOut),
    }
}
