//! Who logs in under which name and from where, noted off the check's path.

use std::net::IpAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, SystemTime};

use compact_str::CompactString;
use hashbrown::HashMap;
use parking_lot::Mutex;

use super::session::{StoreError, column};
use super::{Database, rows};
use crate::protocol::{Address, PlayerId, Timestamp, address, fold_name};

const MOST_WAITING: usize = 50_000;
/// Five hundred rows a second at most: a storm of logins must not take Postgres from the writer.
const ROWS_PER_FLUSH: usize = 125;
const FLUSH_EVERY: Duration = Duration::from_millis(250);

#[derive(PartialEq, Eq, Hash)]
struct Sighting {
    player: PlayerId,
    name: CompactString,
    ip: Option<IpAddr>,
}

pub struct Sightings {
    database: Database,
    /// Repeats coalesce here, each keeping its latest time.
    waiting: Mutex<HashMap<Sighting, SystemTime>>,
    /// Spares checks the lock during a storm.
    is_full: AtomicBool,
    /// Held while rows are on their way, so that a look-up cannot miss them.
    flushing: tokio::sync::Mutex<()>,
}

impl Sightings {
    pub fn new(database: Database) -> Self {
        Self {
            database,
            waiting: Mutex::default(),
            is_full: AtomicBool::new(false),
            flushing: tokio::sync::Mutex::default(),
        }
    }

    /// Returns false if the sighting had to be dropped.
    pub fn note(&self, player: &PlayerId, name: &str, ip: Option<IpAddr>, clock_offset_ms: i64) -> bool {
        if self.is_full.load(Relaxed) {
            return false;
        }
        let mut waiting = self.waiting.lock();
        if waiting.len() >= MOST_WAITING {
            self.is_full.store(true, Relaxed);
            return false;
        }
        // Finer than a `Timestamp`, to order two logins in one millisecond.
        let offset = Duration::from_millis(clock_offset_ms.unsigned_abs());
        let at = if clock_offset_ms < 0 { SystemTime::now() - offset } else { SystemTime::now() + offset };
        waiting.insert(Sighting { player: player.clone(), name: name.into(), ip }, at);
        true
    }

    pub async fn keep_flushing(self: Arc<Self>) {
        loop {
            tokio::time::sleep(FLUSH_EVERY).await;
            if let Err(error) = self.flush(ROWS_PER_FLUSH, |_| true).await {
                tracing::debug!(%error, "sightings wait for Postgres");
            }
        }
    }

    pub async fn flush_all(&self) -> Result<(), StoreError> {
        self.flush(MOST_WAITING, |_| true).await
    }

    /// The player last seen under the name within 30 days, and the name as they spell it.
    pub async fn player_named(&self, name: &str) -> Result<Option<(PlayerId, String)>, StoreError> {
        const SQL: &str = "SELECT player, name FROM gavel.names
            WHERE folded_name = $1 AND seen_at > now() - interval '30 days' ORDER BY seen_at DESC LIMIT 1";
        let folded = fold_name(name);
        let bears_it = |seen: &Sighting| match seen.name.is_ascii() {
            true => seen.name.trim().eq_ignore_ascii_case(&folded),
            false => fold_name(&seen.name) == folded,
        };
        self.flush(MOST_WAITING, bears_it).await?;
        let found = self.database.read(SQL, params![folded]).await?;
        found.first().map(|row| Ok((rows::parsed(row, 0)?, row.try_get(1)?))).transpose()
    }

    pub async fn last_name(&self, player: &PlayerId) -> Result<Option<String>, StoreError> {
        const SQL: &str = "SELECT name FROM gavel.names WHERE player = $1 ORDER BY seen_at DESC LIMIT 1";
        self.flush(MOST_WAITING, |seen| seen.player == *player).await?;
        Ok(self
            .database
            .read(SQL, params![player.to_string()])
            .await?
            .first()
            .map(|row| row.try_get(0))
            .transpose()?)
    }

    /// Where the player has come from since a time, the latest first.
    pub async fn addresses(&self, player: &PlayerId, since: Timestamp) -> Result<Vec<IpAddr>, StoreError> {
        const SQL: &str = "SELECT host(ip) FROM gavel.addresses WHERE player = $1 AND seen_at >= $2 ORDER BY seen_at DESC LIMIT 500";
        self.flush(MOST_WAITING, |seen| seen.player == *player).await?;
        let found = self.database.read(SQL, params![player.to_string(), SystemTime::from(since)]).await?;
        found.iter().map(|row| address::parse_host(row.try_get(0)?).map_err(StoreError::unreadable)).collect()
    }

    /// Who else has come from those ranges, with their last name and when, the latest first.
    pub async fn others_on(
        &self,
        ranges: &[Address],
        player: &PlayerId,
        since: Timestamp,
        before: Option<(Timestamp, PlayerId)>,
        limit: usize,
    ) -> Result<Vec<(PlayerId, Option<String>, Timestamp)>, StoreError> {
        const SQL: &str = "SELECT player, (SELECT name FROM gavel.names n WHERE n.player = other.player ORDER BY seen_at DESC LIMIT 1), at
            FROM (
                SELECT player, date_trunc('milliseconds', max(seen_at)) AS at
                FROM unnest($1::inet[]) AS shared JOIN gavel.addresses ON ip BETWEEN host(network(shared))::inet AND host(broadcast(shared))::inet
                WHERE player <> $2 AND seen_at >= $3 GROUP BY player
            ) other
            WHERE $4 IS NULL OR (at, player) < ($4, $5) ORDER BY at DESC, player DESC LIMIT $6";
        self.flush(MOST_WAITING, |seen| {
            seen.ip.is_some_and(|ip| ranges.iter().any(|range| range.contains(ip)))
        })
        .await?;
        let params = params![
            column(ranges, ToString::to_string),
            player.to_string(),
            SystemTime::from(since),
            before.as_ref().map(|(at, _)| SystemTime::from(*at)),
            before.as_ref().map(|(_, player)| player.to_string()),
            limit as i64,
        ];
        let found = self.database.read(SQL, params).await?;
        found.iter().map(|row| Ok((rows::parsed(row, 0)?, row.try_get(1)?, rows::time(row, 2)?))).collect()
    }

    async fn flush(&self, most: usize, wanted: impl Fn(&Sighting) -> bool) -> Result<(), StoreError> {
        // Rows are written in key order, so that two replicas cannot deadlock.
        const SQL: &str = "WITH seen AS (SELECT * FROM unnest($1, $2, $3, $4::inet[], $5) AS s (player, name, folded_name, ip, at)),
            named AS (
                INSERT INTO gavel.names AS known (folded_name, player, name, seen_at)
                SELECT DISTINCT ON (folded_name, player) folded_name, player, name, at FROM seen ORDER BY folded_name, player, at DESC
                ON CONFLICT (folded_name, player) DO UPDATE SET name = excluded.name, seen_at = excluded.seen_at
                WHERE known.seen_at < excluded.seen_at
            )
            INSERT INTO gavel.addresses AS known (player, ip, seen_at)
            SELECT player, ip, max(at) FROM seen WHERE ip IS NOT NULL GROUP BY player, ip ORDER BY player, ip
            ON CONFLICT (player, ip) DO UPDATE SET seen_at = excluded.seen_at WHERE known.seen_at < excluded.seen_at";
        let _turn = self.flushing.lock().await;
        let taken: Vec<_> = self.waiting.lock().extract_if(|seen, _| wanted(seen)).take(most).collect();
        self.is_full.store(false, Relaxed);
        if taken.is_empty() {
            return Ok(());
        }
        let stored = {
            let params = params![
                column(&taken, |(seen, _)| seen.player.to_string()),
                column(&taken, |(seen, _)| seen.name.as_str()),
                column(&taken, |(seen, _)| fold_name(&seen.name)),
                column(&taken, |(seen, _)| seen.ip.map(|ip| ip.to_string())),
                column(&taken, |(_, at)| *at),
            ];
            self.database.run(SQL, params).await.map(drop)
        };
        if stored.as_ref().is_err_and(|error| !error.is_about_data()) {
            let mut waiting = self.waiting.lock();
            let room = MOST_WAITING.saturating_sub(waiting.len());
            for (seen, at) in taken.into_iter().take(room) {
                waiting.entry(seen).or_insert(at);
            }
        }
        stored
    }
}
