macro_rules! endpoints {
    ($($variant:ident = $subject:literal,)+) => {
        /// A subject that the service answers.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum Endpoint {
            $($variant,)+
        }

        impl Endpoint {
            pub const ALL: &[Self] = &[$(Self::$variant,)+];

            /// The subject, without the prefix.
            pub fn subject(self) -> &'static str {
                match self {
                    $(Self::$variant => $subject,)+
                }
            }
        }
    };
}

endpoints! {
    CheckLogin = "check.login",
    CheckConnect = "check.connect",
    CheckChat = "check.chat",
    CheckState = "check.state",
    Issue = "punish.issue",
    Revoke = "punish.revoke",
    Get = "query.get",
    List = "query.list",
    History = "query.history",
    Audit = "query.audit",
    Replay = "node.replay",
}

impl Endpoint {
    pub fn is_check(self) -> bool {
        self.subject().starts_with("check.")
    }

    pub fn is_query(self) -> bool {
        self.subject().starts_with("query.") || self == Self::Replay
    }
}
