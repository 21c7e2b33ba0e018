package gavel.paper;

import com.destroystokyo.paper.event.player.PlayerConnectionCloseEvent;
import gavel.core.Core;
import gavel.core.player.Admission;
import gavel.core.player.Login;
import gavel.core.player.Session;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.bukkit.event.EventHandler;
import org.bukkit.event.EventPriority;
import org.bukkit.event.Listener;
import org.bukkit.event.player.AsyncPlayerPreLoginEvent;

/** Lets players in, or does not. A login has a thread of its own, so it may wait for Gavel. */
final class LoginListener implements Listener {
    private final Core core;
    private final PendingLogins pending;
    private final Map<AsyncPlayerPreLoginEvent, Admission> decided = new ConcurrentHashMap<>();

    LoginListener(Core core, PendingLogins pending) {
        this.core = core;
        this.pending = pending;
    }

    @EventHandler(priority = EventPriority.HIGHEST)
    void onLogin(AsyncPlayerPreLoginEvent event) {
        if (isAllowed(event)) {
            Admission admission = decide(event);
            decided.put(event, admission);
            if (admission instanceof Admission.Refused refused) {
                refuse(event, refused);
            }
        }
    }

    /** A listener that ran since may have undone our refusal or another's, or made its own. */
    @EventHandler(priority = EventPriority.MONITOR)
    void afterOtherPlugins(AsyncPlayerPreLoginEvent event) {
        Admission earlier = decided.remove(event);
        if (isAllowed(event)) {
            switch (earlier != null ? earlier : decide(event)) {
                case Admission.Admitted(Session session) ->
                    pending.add(new Origin(session.id(), event.getAddress()), session);
                case Admission.Refused refused -> refuse(event, refused);
            }
        } else if (earlier instanceof Admission.Admitted(Session session)) {
            core.presence().leave(session);
        }
    }

    @EventHandler(priority = EventPriority.MONITOR)
    void onClose(PlayerConnectionCloseEvent event) {
        pending.close(new Origin(event.getPlayerUniqueId(), event.getIpAddress()));
    }

    /** The server would only log what a listener throws, and let the player in. */
    private Admission decide(AsyncPlayerPreLoginEvent event) {
        // Even the name can throw, since it is read from a profile that any plugin may replace.
        String name = "A player";
        try {
            name = event.getName();
            Login login = new Origin(event.getUniqueId(), event.getAddress()).login(name, event.getPlayerProfile());
            return core.logins().admit(login).join();
        } catch (Throwable fault) {
            return core.logins().tryAgain(name, fault.toString());
        }
    }

    private static boolean isAllowed(AsyncPlayerPreLoginEvent event) {
        return event.getLoginResult() == AsyncPlayerPreLoginEvent.Result.ALLOWED;
    }

    private static void refuse(AsyncPlayerPreLoginEvent event, Admission.Refused refused) {
        event.disallow(AsyncPlayerPreLoginEvent.Result.KICK_OTHER, Messages.read(refused.message()));
    }
}
