//! Calls to Gavel over NATS.

pub(crate) mod audit;
mod error;
pub(crate) mod mailbox;
mod options;
mod serve;

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use serde::de::DeserializeOwned;

pub use audit::AuditReader;
pub use error::Error;
use mailbox::Mailbox;
pub use options::Options;

use crate::protocol::{self, Endpoint, ErrorCode, ErrorReply, Uuid};

/// A player is waiting, and the service itself gives up on `min_revision` after a second.
const LONGEST_CHECK: Duration = Duration::from_millis(1500);

/// A connection to Gavel. Clones share it.
#[derive(Debug, Clone)]
pub struct Client {
    shared: Arc<Shared>,
}

#[derive(Debug)]
struct Shared {
    options: Options,
    mailbox: Mailbox,
}

impl Client {
    /// Connects to NATS. Once connected, it reconnects by itself.
    pub async fn connect(options: Options) -> Result<Self, Error> {
        let nats = options.dial(|options| options).await?;
        let prefix = nats.new_inbox();
        let mailbox = Mailbox::open(nats, prefix).await?;
        Ok(Self { shared: Arc::new(Shared { options, mailbox }) })
    }

    pub(crate) fn options(&self) -> &Options {
        &self.shared.options
    }

    pub(crate) fn mailbox(&self) -> &Mailbox {
        &self.shared.mailbox
    }

    /// Sends a request, and again while it fails in a way that may pass. Returns the reply's JSON.
    pub(crate) async fn send(&self, endpoint: Endpoint, body: String) -> Result<Bytes, Error> {
        let body = Bytes::from(body);
        let mut pause = Duration::from_millis(50);
        let mut doubt = None;
        let mut retries = self.options().retries;
        loop {
            let error = match self.attempt(endpoint, body.clone()).await {
                Err(error) if error.is_retryable() => error,
                settled => return settled,
            };
            // Once a write may have been stored, a later "nothing was done" must not be the last word.
            if matches!(error, Error::TimedOut) || error.code() == Some(ErrorCode::OutcomeUnknown) {
                doubt = Some(error.clone());
            }
            if retries == 0 {
                return Err(doubt.unwrap_or(error));
            }
            tokio::time::sleep(pause).await;
            (pause, retries) = ((pause * 4).min(Duration::from_secs(1)), retries - 1);
        }
    }

    async fn attempt(&self, endpoint: Endpoint, body: Bytes) -> Result<Bytes, Error> {
        let Shared { options, mailbox } = &*self.shared;
        let max_payload = mailbox.nats.max_payload();
        if body.len() > max_payload {
            let message = format!(
                "the request has {} bytes; the NATS server's max_payload is {max_payload}",
                body.len()
            );
            return Err(protocol::Error::new(ErrorCode::TooLarge, message).into());
        }
        let limit = if endpoint.is_check() { options.timeout.min(LONGEST_CHECK) } else { options.timeout };
        let reply = mailbox.request(options.subject(endpoint.subject()), body, limit).await?;
        if mailbox::is_error(&reply) {
            return Err(read::<ErrorReply>(&reply.payload)?.error.into());
        }
        Ok(reply.payload)
    }
}

pub(crate) fn read<T: DeserializeOwned>(json: &[u8]) -> Result<T, Error> {
    serde_json::from_slice(json).map_err(Error::unreadable)
}

pub(crate) fn new_request_id() -> String {
    Uuid::new_v4().to_string()
}

/// For a name that becomes part of a subject.
fn check_token(what: &str, name: &str) -> Result<(), Error> {
    if is_token(name) {
        Ok(())
    } else {
        Err(Error::Options(format!("{what} is made of letters, digits, - and _")))
    }
}

pub(crate) fn is_token(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
}
