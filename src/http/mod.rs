//! HTTP: health and metrics.

mod health;
mod listener;

use std::sync::{Arc, OnceLock};

use axum::Router;
use tokio::sync::watch;

pub use listener::serve;

use crate::bus::presence::Mode;
use crate::service::Service;
use crate::service::metrics::Metrics;

/// What the routes share. HTTP is up before the service is, so that a probe can tell "starting" from "dead".
pub struct Site {
    pub service: OnceLock<Arc<Service>>,
    pub mode: watch::Receiver<Mode>,
    pub metrics: Arc<Metrics>,
}

pub fn router(site: Arc<Site>) -> Router {
    health::routes().with_state(site)
}
