package gavel.paper;

import org.bukkit.Server;
import org.slf4j.Logger;

/** The server's own ban lists, which still refuse players, and which Gavel's commands do not change. */
final class ServerBans {
    private ServerBans() {}

    static void warnOfAny(Server server, Logger log) {
        warn(log, "banned-players.json", server.getBannedPlayers().size(), "pardon");
        warn(log, "banned-ips.json", server.getIPBans().size(), "pardon-ip");
    }

    private static void warn(Logger log, String file, int entries, String command) {
        if (entries > 0) {
            log.warn(
                    "The server's own {} holds bans ({}) that /unban will not lift. Lift them with /minecraft:{}.",
                    file,
                    entries,
                    command);
        }
    }
}
