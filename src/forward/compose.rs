//! Audit events as the bodies of posts.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::protocol::{AuditEvent, Event, EventData};
use crate::settings::WebhookFormat;

/// In UTF-16 units, which is the stricter way to count. Discord takes 2,000, and Slack more.
const LONGEST_MESSAGE: usize = 1900;
const LONGEST_DETAILS: usize = 300;
/// More messages than this for one batch would be a flood, so it is summed up.
const MOST_MESSAGES: usize = 2;
const EVENTS_PER_JSON_POST: usize = 100;

pub fn bodies(format: WebhookFormat, events: &[Event]) -> Vec<Value> {
    let wrap: fn(String) -> Value = match format {
        WebhookFormat::Json => {
            return events.chunks(EVENTS_PER_JSON_POST).map(|events| json!({ "events": events })).collect();
        }
        // The flag keeps links from unfolding.
        WebhookFormat::Discord => {
            |text| json!({ "content": text, "allowed_mentions": { "parse": [] }, "flags": 4 })
        }
        WebhookFormat::Slack => {
            |text| json!({ "text": text, "mrkdwn": false, "link_names": false, "unfurl_links": false })
        }
    };
    let entries: Vec<&AuditEvent> = events
        .iter()
        .filter_map(|event| if let EventData::Audit(entry) = &event.data { Some(entry) } else { None })
        .collect();
    let mut messages = pack(entries.iter().map(|entry| escape(format, &line(entry))));
    if messages.len() > MOST_MESSAGES {
        messages = pack(summary(&entries).iter().map(|line| escape(format, line)));
        messages.truncate(1);
    }
    messages.into_iter().map(wrap).collect()
}

fn target(entry: &AuditEvent) -> Option<String> {
    entry.text("name").map(str::to_owned).or(entry.target.as_ref().map(ToString::to_string))
}

/// As in `Mira issued BAN #12 on Alex: Griefing · 7d`.
fn line(entry: &AuditEvent) -> String {
    let details: String = entry.details().chars().take(LONGEST_DETAILS).collect();
    let details = if details.is_empty() { details } else { format!(": {details}") };
    let what = match (entry.text("type"), entry.metadata.get("number")) {
        (Some(kind), Some(number)) => {
            format!(" {kind} #{number} on {}", target(entry).unwrap_or_else(|| "an address".into()))
        }
        _ => target(entry).map(|target| format!(" {target}")).unwrap_or_default(),
    };
    match entry.text("cause") {
        Some("expired") => format!("{} ran out", what.trim_start()),
        _ => format!("{} {}{what}{details}", entry.actor.name, entry.verb()),
    }
}

/// The total, and then a line for each kind of deed, the commonest first.
fn summary(entries: &[&AuditEvent]) -> Vec<String> {
    let mut deeds = BTreeMap::<String, Vec<&AuditEvent>>::new();
    for entry in entries {
        let kind = entry.text("type").unwrap_or_default();
        let deed = if entry.text("cause") == Some("expired") {
            format!("{kind} ran out")
        } else {
            format!("{} {} {kind}", entry.actor.name, entry.verb())
        };
        deeds.entry(deed).or_default().push(entry);
    }
    let mut deeds: Vec<_> = deeds.into_iter().collect();
    deeds.sort_by_key(|(_, entries)| Reverse(entries.len()));
    let lines = deeds.into_iter().map(|(deed, entries)| {
        let first: Vec<String> = entries.iter().filter_map(|entry| target(entry)).take(3).collect();
        let among =
            if first.is_empty() { String::new() } else { format!(", among them {}", first.join(", ")) };
        format!("{} × {}{among}", entries.len(), deed.trim_end())
    });
    [format!("{} actions at once; the audit trail has each.", entries.len())]
        .into_iter()
        .chain(lines)
        .collect()
}

/// One line of plain text: no markup, no link, and no way to ping anyone.
fn escape(format: WebhookFormat, text: &str) -> String {
    let mut out = String::new();
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        match (c, format) {
            // A zero-width space, in case the receiver ignores the request not to ping.
            ('@', _) => out.push_str("@\u{200b}"),
            (':', _) if chars.peek() == Some(&'/') => out.push_str(":\u{200b}"),
            ('.', _) if chars.peek().is_some_and(|next| next.is_alphabetic()) => out.push_str(".\u{200b}"),
            _ if c.is_control() || matches!(c, '\u{2028}'..='\u{202e}') => out.push(' '),
            ('&', WebhookFormat::Slack) => out.push_str("&amp;"),
            ('<', WebhookFormat::Slack) => out.push_str("&lt;"),
            ('>', WebhookFormat::Slack) => out.push_str("&gt;"),
            ('\\' | '`' | '*' | '_' | '~' | '|' | '<' | '>' | '[' | ']', WebhookFormat::Discord) => {
                out.extend(['\\', c])
            }
            ('#' | '-', WebhookFormat::Discord) if out.trim().is_empty() => out.extend(['\\', c]),
            _ => out.push(c),
        }
    }
    out
}

/// Lines into as few messages as hold them.
fn pack(lines: impl Iterator<Item = String>) -> Vec<String> {
    let length = |text: &str| text.encode_utf16().count();
    let mut messages: Vec<String> = Vec::new();
    for mut line in lines {
        while length(&line) > LONGEST_MESSAGE {
            line.pop();
        }
        match messages.last_mut().filter(|last| length(last) + length(&line) < LONGEST_MESSAGE) {
            Some(last) => last.extend(["\n", &line]),
            None => messages.push(line),
        }
    }
    messages
}
