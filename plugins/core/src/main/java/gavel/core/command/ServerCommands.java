package gavel.core.command;

import gavel.client.GavelException;
import gavel.client.protocol.Check;
import gavel.core.jail.Place;
import gavel.core.jail.PlaceStore;
import gavel.core.player.Sender;
import gavel.core.settings.SettingsException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** The commands that concern this server alone, and need no answer from Gavel. */
public final class ServerCommands {
    static final String SET_JAIL = "setjail";

    private final Reloader reloader;
    private final Function<Sender, Optional<Place>> placeOf;
    private final PlaceStore places;

    public interface Reloader {
        void reload() throws SettingsException;
    }

    public ServerCommands(Reloader reloader, Function<Sender, Optional<Place>> placeOf, PlaceStore places) {
        this.reloader = reloader;
        this.placeOf = placeOf;
        this.places = places;
    }

    List<Command> all() {
        return List.of(
                new Command(
                        "reload",
                        "gavel.admin.reload",
                        Syntax.NONE,
                        call -> CompletableFuture.runAsync(() -> reload(call))),
                new Command(SET_JAIL, "gavel.admin.setjail", Syntax.NONE, this::setJail));
    }

    private void reload(Call call) {
        try {
            reloader.reload();
            call.reply("reloaded", Map.of());
            call.client().checkState(new Check("gavel:anyone")).exceptionally(failure -> {
                call.reply(
                        "reloaded-but-unreachable",
                        Map.of("error", GavelException.of(failure).getMessage()));
                return null;
            });
        } catch (SettingsException fault) {
            call.reply("bad-settings", Map.of("error", String.valueOf(fault.getMessage())));
        }
    }

    private CompletableFuture<?> setJail(Call call) {
        places.setJail(placeOf.apply(call.sender()).orElseThrow(() -> new Refusal("players-only", Map.of())));
        call.reply("jail-set", Map.of());
        return CompletableFuture.completedFuture(null);
    }
}
