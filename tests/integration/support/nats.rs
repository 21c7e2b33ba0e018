//! NATS servers for tests, and a plain client that speaks JSON to them.

use std::path::PathBuf;
use std::process::Command;

use async_nats::jetstream;
use bytes::Bytes;
use futures_util::StreamExt;
use serde_json::Value;
use tempfile::TempDir;

use super::process::{PATIENCE, Process, free_port, open_folder, program};

/// `NATS_SERVER` picks another version than the installed one.
pub fn nats_server() -> Command {
    Command::new(std::env::var_os("NATS_SERVER").map_or_else(|| program("nats-server"), PathBuf::from))
}

pub struct Nats {
    pub port: u16,
    pub process: Process,
    pub folder: TempDir,
}

impl Nats {
    pub async fn new() -> Self {
        Self::with_config("jetstream { store_dir: store }").await
    }

    pub async fn with_config(config: &str) -> Self {
        let (folder, port) = (open_folder(), free_port());
        std::fs::write(folder.path().join("nats.conf"), config).unwrap();
        Self { port, process: launch(&folder, port).await, folder }
    }

    /// Starts it again, after it has been stopped.
    pub async fn start(&mut self) {
        self.process = launch(&self.folder, self.port).await;
    }

    pub fn url(&self) -> String {
        format!("nats://127.0.0.1:{}", self.port)
    }
}

async fn launch(folder: &TempDir, port: u16) -> Process {
    let options = ["--config", "nats.conf", "--addr", "127.0.0.1", "--port", &port.to_string()];
    let mut process = Process::spawn(nats_server().current_dir(folder).args(options));
    process.says("Server is ready").await;
    process
}

/// Knows nothing of Gavel but its prefix, like a game node in any language.
#[derive(Clone)]
pub struct Caller(pub async_nats::Client);

impl Caller {
    pub async fn connect(url: &str) -> Self {
        let options = async_nats::ConnectOptions::new().request_timeout(Some(PATIENCE));
        Self(options.connect(url.split(',').collect::<Vec<_>>()).await.unwrap())
    }

    /// The reply, or its `error` object. Either way, the headers must agree with the body.
    pub async fn raw(&self, subject: &str, body: impl Into<Bytes>) -> Result<Value, Value> {
        let reply = self.0.request(format!("gavel.v1.{subject}"), body.into()).await;
        let reply = reply.unwrap_or_else(|error| panic!("{subject}: {error}"));
        let mut body: Value = serde_json::from_slice(&reply.payload).unwrap();
        let header = |name| Some(reply.headers.as_ref()?.get(name)?.to_string());
        assert_eq!(header("Nats-Service-Error").is_some(), body.get("error").is_some(), "{body}");
        let Some(number) = header("Nats-Service-Error-Code") else { return Ok(body) };
        body["error"]["number"] = number.parse::<u16>().unwrap().into();
        Err(body["error"].take())
    }

    pub async fn call(&self, subject: &str, body: Value) -> Result<Value, Value> {
        self.raw(subject, body.to_string()).await
    }

    pub async fn ok(&self, subject: &str, body: Value) -> Value {
        self.call(subject, body.clone()).await.unwrap_or_else(|error| panic!("{subject} {body}: {error}"))
    }

    pub async fn refused(&self, subject: &str, body: Value, code: &str) -> Value {
        let error = self.call(subject, body.clone()).await.expect_err(&format!("{subject} {body}"));
        assert_eq!(error["code"], code, "{subject} {body}: {error}");
        error
    }

    /// Returns once the server knows of the subscription.
    pub async fn listen(&self, subject: &str) -> Listener {
        let subscriber = self.0.subscribe(format!("gavel.v1.{subject}")).await.unwrap();
        self.settle().await;
        Listener(subscriber)
    }

    /// Returns once the server has seen all that was sent before.
    pub async fn settle(&self) {
        let inbox = self.0.new_inbox();
        let mut echo = self.0.subscribe(inbox.clone()).await.unwrap();
        self.0.publish(inbox, Bytes::new()).await.unwrap();
        tokio::time::timeout(PATIENCE, echo.next()).await.unwrap();
    }

    /// All that a stream holds, once it holds at least so many.
    pub async fn stream(&self, name: &str, at_least: u64) -> Vec<Value> {
        let context = jetstream::new(self.0.clone());
        let stream = super::eventually("a stream to fill", async || {
            context
                .get_stream(name)
                .await
                .ok()
                .filter(|stream| stream.cached_info().state.messages >= at_least)
        })
        .await;
        let count = stream.cached_info().state.messages as usize;
        let reader =
            stream.create_consumer(jetstream::consumer::pull::OrderedConfig::default()).await.unwrap();
        let messages = reader.messages().await.unwrap().take(count);
        let events =
            messages.map(|message| serde_json::from_slice(&message.unwrap().payload).unwrap()).collect();
        tokio::time::timeout(PATIENCE, events).await.unwrap()
    }
}

pub struct Listener(pub async_nats::Subscriber);

impl Listener {
    pub async fn message(&mut self) -> async_nats::Message {
        tokio::time::timeout(PATIENCE, self.0.next()).await.expect("no message came").unwrap()
    }

    pub async fn next(&mut self) -> Value {
        serde_json::from_slice(&self.message().await.payload).unwrap()
    }

    /// The data of the next event, which must be of that type.
    pub async fn expect(&mut self, name: &str) -> Value {
        let mut event = self.next().await;
        assert!(event["type"].as_str().unwrap().ends_with(&format!(".{name}")), "expected {name}: {event}");
        event["data"].take()
    }
}
