package gavel.core.player;

import java.util.Locale;

/** The permissions that are not one command's own. */
public final class Permissions {
    public static final String BYPASS = "gavel.punish.bypass";
    public static final String ADDRESSES = "gavel.punish.addresses";
    public static final String NOTIFY = "gavel.notify";
    public static final String STAFF_CHAT = "gavel.staff.chat";

    private Permissions() {}

    /** Gavel's roles have the same names, without {@code gavel.} in front. */
    public static String punish(String action) {
        return "gavel.punish." + action.toLowerCase(Locale.ROOT);
    }

    public static String role(String name) {
        return "gavel.role." + name.toLowerCase(Locale.ROOT);
    }
}
