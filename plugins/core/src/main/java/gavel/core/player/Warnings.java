package gavel.core.player;

import gavel.client.GavelException;
import gavel.client.protocol.Verdict;
import java.util.List;

/** Shows each warning once, and only then tells Gavel so. */
public final class Warnings {
    private final Services services;

    public Warnings(Services services) {
        this.services = services;
    }

    void show(Session session, List<Verdict.Warning> warnings) {
        warnings.forEach(warning -> show(session, warning.id(), warning.message()));
    }

    void show(Session session, String id, String message) {
        if (session.isBehindProxy() || !session.isNewWarning(id)) {
            return;
        }
        session.whenPlaying(player -> {
            player.send(message);
            services.client().acknowledge(session.id().toString(), id).exceptionally(failure -> {
                services.log()
                        .warn(
                                "{} will see a warning again, since it could not be acknowledged: {}",
                                session.name(),
                                GavelException.of(failure).getMessage());
                return null;
            });
        });
    }
}
