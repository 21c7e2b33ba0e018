macro_rules! endpoints {
    ($($variant:ident = $subject:literal: $request:ident => $reply:ident,)+) => {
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

            /// Those of its request and its reply.
            #[cfg(feature = "server")]
            pub fn schemas(
                self,
                requests: &mut schemars::SchemaGenerator,
                replies: &mut schemars::SchemaGenerator,
            ) -> (schemars::Schema, schemars::Schema) {
                match self {
                    $(Self::$variant => (requests.subschema_for::<super::$request>(), replies.subschema_for::<super::$reply>()),)+
                }
            }
        }
    };
}

endpoints! {
    CheckLogin = "check.login": Check => Verdict,
    CheckConnect = "check.connect": Check => Verdict,
    CheckChat = "check.chat": Check => Verdict,
    CheckState = "check.state": Check => PlayerState,
    CheckBatch = "check.batch": CheckBatch => BatchVerdicts,
    Issue = "punish.issue": Issue => Issued,
    IssueBatch = "punish.batch": IssueBatch => BatchIssued,
    Revoke = "punish.revoke": Revoke => Revoked,
    Amend = "punish.amend": Amend => Corrected,
    Void = "punish.void": Void => Corrected,
    Rollback = "punish.rollback": Rollback => RolledBack,
    StaffChat = "staff.chat": StaffChat => ChatSent,
    Get = "query.get": Get => Found,
    List = "query.list": List => Page,
    History = "query.history": History => Page,
    Alts = "query.alts": AltsQuery => Alts,
    Players = "query.players": PlayersQuery => Players,
    Audit = "query.audit": AuditQuery => Events,
    Catalog = "query.catalog": CatalogQuery => Catalog,
    Roles = "query.roles": RolesQuery => Roles,
    Replay = "node.replay": Replay => Events,
    Acknowledge = "node.ack": Acknowledge => Receipt,
    SetMessages = "admin.messages.set": SetMessages => Receipt,
    SetReason = "admin.reason.set": SetReason => Receipt,
    RemoveReason = "admin.reason.remove": RemoveReason => Receipt,
    SetType = "admin.type.set": SetType => Receipt,
    SetHook = "admin.hook.set": SetHook => Receipt,
    RemoveHook = "admin.hook.remove": RemoveHook => Receipt,
    SetImmunity = "admin.immunity.set": SetImmunity => Receipt,
    Import = "admin.import": Import => Imported,
    Export = "admin.export": Export => Exported,
}

impl Endpoint {
    pub fn is_check(self) -> bool {
        self.subject().starts_with("check.")
    }

    pub fn is_query(self) -> bool {
        self.subject().starts_with("query.") || matches!(self, Self::Replay | Self::Export)
    }
}
