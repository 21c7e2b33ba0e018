//! Brings the schema up to date at start.

use std::time::Duration;

use super::{Database, StoreError};

/// In order. A released one is never edited.
const MIGRATIONS: &[&str] = &[
    include_str!("../../sql/0001_record.sql"),
    include_str!("../../sql/0002_sightings.sql"),
    include_str!("../../sql/0003_catalog.sql"),
    include_str!("../../sql/0004_warnings.sql"),
    include_str!("../../sql/0005_fingerprints.sql"),
];

/// The advisory lock's key spells "gavel".
const BEGIN: &str = "BEGIN ISOLATION LEVEL READ COMMITTED;
    SET LOCAL idle_in_transaction_session_timeout = '10s';
    SET LOCAL client_min_messages = warning;
    SELECT pg_advisory_xact_lock(444016125292)";

#[derive(Debug, thiserror::Error)]
pub enum MigrateError {
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(
        "the database's schema is version {0}, and this build knows only up to {known}; run a newer Gavel",
        known = MIGRATIONS.len()
    )]
    TooNew(usize),
    #[error(
        "the database's encoding is {0}, which cannot hold every player's name; create it with ENCODING 'UTF8'"
    )]
    Encoding(String),
}

pub async fn migrate(database: &Database) -> Result<(), MigrateError> {
    let mut session = database.session().await?;
    let encoding: String = single(session.query("SELECT current_setting('server_encoding')", &[]).await?)?;
    if !["UTF8", "SQL_ASCII"].contains(&encoding.as_str()) {
        return Err(MigrateError::Encoding(encoding));
    }
    // This replica's migration, or another's, may have an index to build.
    session.patience = Duration::from_secs(3600);
    session.begin(BEGIN).await?;
    // Looked up first, since even IF NOT EXISTS needs the right to create a schema.
    if single(session.query("SELECT count(*) = 0 FROM pg_namespace WHERE nspname = 'gavel'", &[]).await?)? {
        session.script("CREATE SCHEMA gavel").await?;
    }
    session
        .script("CREATE TABLE IF NOT EXISTS gavel.migrations (version integer PRIMARY KEY, at timestamptz NOT NULL DEFAULT now())")
        .await?;
    let applied: i32 =
        single(session.query("SELECT coalesce(max(version), 0) FROM gavel.migrations", &[]).await?)?;
    let applied = applied.unsigned_abs() as usize;
    if applied > MIGRATIONS.len() {
        return Err(MigrateError::TooNew(applied));
    }
    for (version, sql) in (1i32..).zip(MIGRATIONS).skip(applied) {
        tracing::info!(version, "migrating the schema");
        session.script(sql).await?;
        session.query("INSERT INTO gavel.migrations (version) VALUES ($1)", params![version]).await?;
    }
    Ok(session.end("COMMIT").await?)
}

fn single<T: tokio_postgres::types::FromSqlOwned>(rows: Vec<tokio_postgres::Row>) -> Result<T, StoreError> {
    Ok(rows.first().ok_or_else(|| StoreError::unreadable("a row is missing"))?.try_get(0)?)
}
