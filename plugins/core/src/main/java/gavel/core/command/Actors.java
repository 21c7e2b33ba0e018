package gavel.core.command;

import gavel.client.GavelException;
import gavel.client.protocol.Actor;
import gavel.core.player.Permissions;
import gavel.core.player.Sender;
import gavel.core.player.Services;
import gavel.core.settings.Settings;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;

/** Who a sender is to Gavel, and in which role. */
final class Actors {
    static final Actor CONSOLE = Actor.of("minecraft:console", "Console");

    private Actors() {}

    static Actor withoutRole(Sender sender) {
        return sender.playerId()
                .map(id -> Actor.of(id.toString(), sender.name()))
                .orElse(CONSOLE);
    }

    /** The roles are asked for each time, so that a new one works as soon as Gavel has it. */
    static CompletableFuture<Actor> of(Sender sender, Services services) {
        return services.client().roles().handle((reply, failure) -> {
            if (failure != null) {
                throw new Refusal(
                        "unreachable",
                        Map.of("error", GavelException.of(failure).getMessage()));
            }
            return withoutRole(sender)
                    .inRole(reply.roles().isEmpty() ? null : role(sender, reply.roles(), services.settings()));
        });
    }

    private static String role(Sender sender, List<String> widestFirst, Settings settings) {
        if (sender.playerId().isEmpty()) {
            return Objects.requireNonNullElse(settings.consoleRole(), widestFirst.get(0));
        }
        return widestFirst.stream()
                .filter(role -> sender.hasPermission(Permissions.role(role)))
                .findFirst()
                .orElseThrow(() -> {
                    String permissions =
                            widestFirst.stream().map(Permissions::role).collect(Collectors.joining(", "));
                    return new Refusal("no-role", Map.of("permissions", permissions));
                });
    }
}
