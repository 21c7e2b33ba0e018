//! Posting, at the pace that the other side allows. The URL is a secret, and reaches no log.

use std::time::Duration;

use anyhow::bail;
use reqwest::{StatusCode, Url, header};
use serde_json::Value;
use tokio::time::Instant;
use tokio_util::sync::CancellationToken;

use crate::outbound;
use crate::settings::WebhookFormat;

const LONGEST_BACKOFF: Duration = Duration::from_secs(60);
const LONGEST_ASKED_WAIT_S: f64 = 3600.0;

pub struct Webhook {
    http: reqwest::Client,
    url: Url,
    /// Discord allows about 30 posts a minute to a channel, and Slack one a second.
    pace: Duration,
    not_before: Instant,
}

impl Webhook {
    pub fn new(mut url: Url, format: WebhookFormat) -> anyhow::Result<Self> {
        let pace = match format {
            WebhookFormat::Discord => {
                // Without this, Discord answers before it has saved the message.
                url.query_pairs_mut().append_pair("wait", "true");
                Duration::from_secs(2)
            }
            WebhookFormat::Slack => Duration::from_secs(1),
            WebhookFormat::Json => Duration::ZERO,
        };
        Ok(Self { http: outbound::client(Duration::from_secs(15))?, url, pace, not_before: Instant::now() })
    }

    pub async fn rested(&self) {
        tokio::time::sleep_until(self.not_before).await;
    }

    /// Tries until it is taken, or returns false if told to stop first. An error is one that waiting cannot mend.
    pub async fn post(&mut self, body: Value, stop: &CancellationToken) -> anyhow::Result<bool> {
        let mut backoff = Duration::from_millis(500);
        while stop.run_until_cancelled(self.rested()).await.is_some() {
            let request = self
                .http
                .post(self.url.clone())
                .header(header::CONTENT_TYPE, "application/json")
                .body(body.to_string());
            let (why, wait) = match request.send().await {
                Ok(response) if response.status().is_success() => {
                    self.not_before = Instant::now() + self.pace;
                    return Ok(true);
                }
                Ok(response) if response.status() == StatusCode::TOO_MANY_REQUESTS => {
                    ("it asks to slow down".into(), asked_wait(response).await)
                }
                Ok(response)
                    if response.status().is_server_error()
                        || response.status() == StatusCode::REQUEST_TIMEOUT =>
                {
                    (format!("it answered {}", response.status()), None)
                }
                // Discord bans an address that keeps sending these.
                Ok(response) => bail!(
                    "the webhook answered {}; check forward.url and forward.format. Nothing is lost",
                    response.status()
                ),
                Err(error) => (format!("{:#}", anyhow::Error::from(error.without_url())), None),
            };
            let wait = wait.unwrap_or(backoff).max(Duration::from_millis(100));
            tracing::warn!(
                why,
                wait_ms = wait.as_millis() as u64,
                "the webhook did not take a post; trying again"
            );
            (self.not_before, backoff) = (Instant::now() + wait, (2 * backoff).min(LONGEST_BACKOFF));
        }
        Ok(false)
    }
}

/// Both the header and Discord's body count in seconds.
async fn asked_wait(response: reqwest::Response) -> Option<Duration> {
    let in_header = response
        .headers()
        .get(header::RETRY_AFTER)
        .and_then(|value| value.to_str().ok()?.parse::<f64>().ok());
    let body = outbound::start_of_body(response, 4096).await.unwrap_or_default();
    let in_body = serde_json::from_slice::<Value>(&body).ok().and_then(|body| body["retry_after"].as_f64());
    let seconds = in_header.into_iter().chain(in_body).reduce(f64::max)?;
    Duration::try_from_secs_f64(seconds.min(LONGEST_ASKED_WAIT_S)).ok()
}
