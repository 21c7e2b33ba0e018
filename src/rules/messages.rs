//! What players and staff are told about a record.

use super::Policy;
use super::catalog::Catalog;
use super::template::Placeholder;
use crate::protocol::{Format, Record, Timestamp, duration};

#[derive(Clone, Copy)]
pub struct Messages<'a> {
    pub catalog: &'a Catalog,
    pub policy: &'a Policy,
    pub now: Timestamp,
}

#[derive(Clone, Copy, PartialEq)]
enum Reader {
    Target,
    Staff,
    Everyone,
}

impl Messages<'_> {
    pub fn for_target(&self, record: &Record, format: Format) -> String {
        let key = match (record.kind.as_str(), record.ip, record.expires_at) {
            ("BAN", Some(_), _) => "ipban",
            ("BAN", None, Some(_)) => "tempban",
            ("MUTE", _, Some(_)) => "tempmute",
            (kind, ..) => &kind.to_ascii_lowercase(),
        };
        self.render(key, record, Reader::Target, format)
    }

    pub fn issued_broadcast(&self, record: &Record) -> Option<String> {
        (!record.silent).then(|| self.render("broadcast_issued", record, Reader::Everyone, Format::Legacy))
    }

    pub fn staff_notice(&self, record: &Record) -> String {
        let notice = self.render("broadcast_issued", record, Reader::Staff, Format::Legacy);
        if record.silent { format!("§8[silent] §r{notice}") } else { notice }
    }

    /// Here `{issuer}` and `{reason}` are those of the lifting.
    pub fn revoked_broadcast(&self, record: &Record) -> Option<String> {
        let ended = record.ended.clone().filter(|_| !record.silent)?;
        let lifted = Record { actor: ended.actor?, reason: ended.reason, ..record.clone() };
        Some(self.render("broadcast_revoked", &lifted, Reader::Everyone, Format::Legacy))
    }

    fn render(&self, key: &str, record: &Record, reader: Reader, format: Format) -> String {
        self.catalog.template(key).render(format, |placeholder| match placeholder {
            Placeholder::Target => target(record, reader),
            Placeholder::Issuer => record.actor.name.clone(),
            Placeholder::Reason => record.reason.clone().unwrap_or_else(|| "No reason given".into()),
            Placeholder::Remaining => self.length(record, record.remaining_ms(self.now)),
            Placeholder::Duration => self.length(record, record.duration_ms),
            Placeholder::Expires => {
                record.expires_at.map_or_else(|| "never".into(), |end| self.policy.local_time(end))
            }
            Placeholder::Type => record.kind.clone(),
            Placeholder::Scope => record.scope.to_string(),
            Placeholder::Number => record.number.to_string(),
        })
    }

    fn length(&self, record: &Record, ms: Option<u64>) -> String {
        if self.catalog.is_instant(&record.kind) { "once".into() } else { duration::describe(ms) }
    }
}

fn target(record: &Record, reader: Reader) -> String {
    match (&record.name, &record.player, record.ip) {
        (Some(name), ..) => name.clone(),
        (None, Some(player), _) => player.to_string(),
        (None, None, Some(range)) if reader == Reader::Staff => range.to_string(),
        (None, None, _) => "an address".into(),
    }
}
