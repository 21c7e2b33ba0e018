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
    CheckBatch = "check.batch",
    IssueBatch = "punish.batch",
    Issue = "punish.issue",
    Revoke = "punish.revoke",
    StaffChat = "staff.chat",
    Get = "query.get",
    List = "query.list",
    History = "query.history",
    Audit = "query.audit",
    Catalog = "query.catalog",
    Replay = "node.replay",
    SetMessages = "admin.messages.set",
    SetReason = "admin.reason.set",
    RemoveReason = "admin.reason.remove",
    SetType = "admin.type.set",
    SetHook = "admin.hook.set",
    RemoveHook = "admin.hook.remove",
    SetImmunity = "admin.immunity.set",
}

impl Endpoint {
    pub fn is_check(self) -> bool {
        self.subject().starts_with("check.")
    }

    pub fn is_query(self) -> bool {
        self.subject().starts_with("query.") || self == Self::Replay
    }
}
