//! The types and templates in force.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use super::template::Template;
use crate::protocol::{Blocks, Error, ErrorCode, PunishmentType, Record, quoted};

const BUILT_IN: [(&str, Option<Blocks>, bool, bool); 6] = [
    // id, blocks, instant, state
    ("BAN", Some(Blocks::Login), false, false),
    ("MUTE", Some(Blocks::Chat), false, true),
    ("JAIL", None, false, true),
    ("FREEZE", None, false, true),
    ("KICK", None, true, false),
    ("WARN", None, true, false),
];

/// For a custom type that has no template of its own.
static FALLBACK_TEMPLATE: LazyLock<Template> = LazyLock::new(|| {
    Template::parse("&c{type}&7 ({remaining})\n&7Reason: &f{reason}\n&8Case #{number}")
        .expect("its placeholders are known")
});

#[derive(Debug, Clone)]
pub struct Catalog {
    types: Vec<PunishmentType>,
    templates: BTreeMap<String, Template>,
}

/// A type, and what the spelling that named it asks for besides.
pub struct Spelling<'a> {
    pub kind: &'a PunishmentType,
    pub needs_end: bool,
    pub needs_address: bool,
}

impl Spelling<'_> {
    /// The length of a punishment so spelt, given what was asked for.
    pub fn check_length(&self, asked: Option<Option<u64>>) -> Result<Option<u64>, Error> {
        let kind = &self.kind.id;
        let message = match asked {
            Some(_) if self.kind.instant => format!("a {kind} is a moment and takes no duration"),
            None | Some(None) if self.needs_end => {
                format!("a TEMP{kind} needs a duration that ends, such as 7d")
            }
            _ => return Ok(asked.flatten()),
        };
        Err(Error::new(ErrorCode::InvalidDuration, message).at("duration"))
    }
}

impl Catalog {
    pub fn new(messages: &BTreeMap<String, String>) -> Result<Self, Error> {
        let types = BUILT_IN.map(|(id, blocks, instant, state)| PunishmentType {
            id: id.into(),
            blocks,
            instant,
            state,
        });
        let parse = |(key, source): (&String, &String)| {
            Template::parse(source)
                .map(|template| (key.clone(), template))
                .map_err(|e| e.at(&format!("messages.{key}")))
        };
        Ok(Self { types: types.into(), templates: messages.iter().map(parse).collect::<Result<_, _>>()? })
    }

    fn kind(&self, id: &str) -> Option<&PunishmentType> {
        self.types.iter().find(|kind| kind.id == id)
    }

    pub fn spelling(&self, text: &str) -> Result<Spelling<'_>, Error> {
        let upper = text.trim().to_ascii_uppercase();
        let (id, needs_end, needs_address) = match upper.as_str() {
            "TEMPBAN" | "TEMP_BAN" => ("BAN", true, false),
            "TEMPMUTE" | "TEMP_MUTE" => ("MUTE", true, false),
            "IPBAN" => ("BAN", false, true),
            id => (id, false, false),
        };
        self.kind(id).map(|kind| Spelling { kind, needs_end, needs_address }).ok_or_else(|| {
            let known: Vec<&str> = self.types.iter().map(|kind| kind.id.as_str()).collect();
            let message = format!("{} is not a type; use one of {}", quoted(text), known.join(", "));
            Error::new(ErrorCode::UnknownType, message).at("type")
        })
    }

    /// What a record blocks now. One whose type has left the catalog goes on blocking what it did.
    pub fn blocks(&self, kind: &str, at_issue: Option<Blocks>) -> Option<Blocks> {
        self.kind(kind).map_or(at_issue, |kind| kind.blocks)
    }

    /// A stored record as callers are to see it.
    pub fn present(&self, record: Record) -> Record {
        Record { blocks: self.blocks(&record.kind, record.blocks), ..record }
    }

    pub fn has_state(&self, kind: &str) -> bool {
        self.kind(kind).is_none_or(|kind| kind.state)
    }

    pub fn is_instant(&self, kind: &str) -> bool {
        self.kind(kind).is_some_and(|kind| kind.instant)
    }

    pub fn template(&self, key: &str) -> &Template {
        self.templates.get(key).unwrap_or(&FALLBACK_TEMPLATE)
    }
}
