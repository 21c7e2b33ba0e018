package gavel.paper;

import gavel.api.GavelApi;
import gavel.core.Core;
import java.util.Optional;
import java.util.stream.Stream;
import org.bukkit.plugin.ServicePriority;
import org.bukkit.plugin.java.JavaPlugin;
import org.jspecify.annotations.Nullable;

/** The plugin. It is not final, since MockBukkit loads a subclass. */
public class GavelPaper extends JavaPlugin {
    private @Nullable Core core;
    private @Nullable CommandLabels labels;

    @Override
    public void onEnable() {
        try {
            start();
        } catch (Throwable fault) {
            // The server would disable the plugin, and let everyone in.
            new Lockout(this).begin();
            getSLF4JLogger().error("Gavel could not start, so every login is refused", fault);
        }
    }

    private void start() {
        Core started = new Core(new PaperPlatform(this));
        core = started;
        Players players = new Players(this, started);
        PendingLogins pending = new PendingLogins(this, started.presence());
        JoinListener joins = new JoinListener(started, players, pending);
        Stream.of(new LoginListener(started, pending), joins)
                .forEach(listener -> getServer().getPluginManager().registerEvents(listener, this));
        new SpeechListener(started, players, new Aliases(getServer())).register(this);
        new MovementListener(started.confinement(), players).register(this);
        new ActionListener(players).register(this);
        labels = new CommandLabels(getServer().getCommandMap(), started.commands(), players);
        labels.register();
        getServer().getServicesManager().register(GavelApi.class, started.api(), this, ServicePriority.Normal);
        getServer().getOnlinePlayers().forEach(joins::adopt);
        ServerBans.warnOfAny(getServer(), getSLF4JLogger());
    }

    @Override
    public void onDisable() {
        Optional.ofNullable(labels).ifPresent(CommandLabels::unregister);
        Optional.ofNullable(core).ifPresent(Core::close);
        labels = null;
        core = null;
    }
}
