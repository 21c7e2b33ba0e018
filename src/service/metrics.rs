//! Counts, for `$SRV.STATS` and for Prometheus.

use std::time::Duration;

use parking_lot::Mutex;
use prometheus_client::metrics::counter::Counter;

use crate::protocol::{Endpoint, Error};

#[derive(Default)]
pub struct EndpointStats {
    pub requests: Counter,
    pub errors: Counter,
    pub nanoseconds: Counter,
    pub last_error: Mutex<String>,
}

pub struct Metrics {
    endpoints: Vec<EndpointStats>,
    /// Requests with no reply subject, or one that the service must not publish on.
    pub dropped_requests: Counter,
    /// Messages that the NATS client had no room for.
    pub dropped_messages: Counter,
    pub dropped_sightings: Counter,
    pub hook_failures: Counter,
}

impl Metrics {
    pub fn new() -> Self {
        Self {
            endpoints: Endpoint::ALL.iter().map(|_| EndpointStats::default()).collect(),
            dropped_requests: Counter::default(),
            dropped_messages: Counter::default(),
            dropped_sightings: Counter::default(),
            hook_failures: Counter::default(),
        }
    }

    pub fn endpoint(&self, endpoint: Endpoint) -> &EndpointStats {
        &self.endpoints[endpoint as usize]
    }

    pub fn answered(&self, endpoint: Endpoint, took: Duration, error: Option<&Error>) {
        let stats = self.endpoint(endpoint);
        stats.requests.inc();
        stats.nanoseconds.inc_by(took.as_nanos() as u64);
        if let Some(error) = error {
            stats.errors.inc();
            // The code alone: a message can quote an address.
            *stats.last_error.lock() = format!("{}:{}", error.code.number(), error.code);
        }
    }
}
