use std::fmt;
use std::str::FromStr;

use super::{Error, quoted};

const LONGEST_NAME: usize = 128;

/// Where a punishment holds. Names are in lower case.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Scope {
    /// Everywhere.
    #[default]
    Network,
    /// On every server of a group.
    Group(String),
    /// On one server.
    Service(String),
}

impl Scope {
    /// Whether it holds on a server of that group and service, both as [`fold_name`] gives them.
    pub(crate) fn holds_at(&self, group: Option<&str>, service: Option<&str>) -> bool {
        match self {
            Self::Network => true,
            Self::Group(name) => group == Some(name),
            Self::Service(name) => service == Some(name),
        }
    }
}

/// The form in which the names of players, groups and services are compared.
pub(crate) fn fold_name(name: &str) -> String {
    name.trim().to_lowercase()
}

impl fmt::Display for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Network => f.write_str("network"),
            Self::Group(name) => write!(f, "group:{name}"),
            Self::Service(name) => write!(f, "service:{name}"),
        }
    }
}

impl FromStr for Scope {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let folded = fold_name(text);
        let usable = |name: &str| {
            (1..=LONGEST_NAME).contains(&name.chars().count()) && !name.contains(char::is_control)
        };
        match folded.split_once(':').map(|(kind, name)| (kind, name.trim())) {
            None if folded == "network" => Ok(Self::Network),
            Some(("group", name)) if usable(name) => Ok(Self::Group(name.into())),
            Some(("service", name)) if usable(name) => Ok(Self::Service(name.into())),
            _ => Err(Error::invalid(format!(
                "{} is not a scope: give network, group:NAME or service:NAME, with a name of at most {LONGEST_NAME} characters",
                quoted(text)
            ))
            .at("scope")),
        }
    }
}

wire_text!(Scope, { "type": "string", "pattern": "^(network$|group:|service:)" });
