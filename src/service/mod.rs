//! The operations, apart from how a request arrives: JSON in, JSON or an error out.

mod admission;
mod checks;
mod decode;
pub mod metrics;
mod mojang;
mod names;
mod queries;
mod replay;
mod writes;

use std::sync::Arc;

pub use checks::Checked;
use metrics::Metrics;

use self::admission::Admission;
use self::decode::decode;
use self::names::Names;
use crate::protocol::{Endpoint, Error};
use crate::settings::Settings;
use crate::store::sightings::Sightings;
use crate::store::{Database, Replica, Writer};

pub struct Service {
    pub replica: Arc<Replica>,
    pub database: Database,
    pub writer: Writer,
    pub sightings: Arc<Sightings>,
    pub metrics: Arc<Metrics>,
    pub admission: Admission,
    names: Names,
    nats: async_nats::Client,
}

pub struct Parts {
    pub replica: Arc<Replica>,
    pub database: Database,
    pub writer: Writer,
    pub metrics: Arc<Metrics>,
    pub nats: async_nats::Client,
}

impl Service {
    pub fn new(settings: &Settings, parts: Parts) -> anyhow::Result<Self> {
        let Parts { replica, database, writer, metrics, nats } = parts;
        let sightings = Arc::new(Sightings::new(database.clone()));
        let names = Names::new(&settings.players)?;
        Ok(Self {
            replica,
            database,
            writer,
            sightings,
            metrics,
            admission: Admission::new(&settings.limits),
            names,
            nats,
        })
    }

    pub async fn call(&self, endpoint: Endpoint, body: &[u8]) -> Result<String, Error> {
        use Endpoint::*;
        match endpoint {
            CheckLogin | CheckConnect | CheckChat | CheckState => {
                self.check_when_current(endpoint, body).await
            }
            Issue => self.issue(decode(body)?, body).await,
            Revoke => self.revoke(decode(body)?, body).await,
            Get => self.get(decode(body)?).await,
            List => self.list(decode(body)?).await,
            History => self.history(decode(body)?).await,
            Audit => self.audit(decode(body)?).await,
            Replay => self.replay(decode(body)?).await,
        }
    }

    fn max_payload(&self) -> usize {
        self.nats.max_payload()
    }
}
