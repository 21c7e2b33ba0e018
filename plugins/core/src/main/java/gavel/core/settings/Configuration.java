package gavel.core.settings;

import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The settings and texts in force. Until the files have been read without fault, these are the defaults, and nobody is let in. */
public final class Configuration {
    private final Path folder;
    private volatile Loaded loaded;

    private record Loaded(
            Settings settings, Texts texts, @Nullable String fault) {}

    public Configuration(Path folder) {
        this.folder = folder;
        try {
            loaded = new Loaded(
                    Settings.read(YamlFile.defaults(Settings.FILE), folder),
                    Texts.read(YamlFile.defaults(Texts.FILE)),
                    "the settings have not been read");
        } catch (SettingsException fault) {
            throw new IllegalStateException("the built-in settings are wrong", fault);
        }
    }

    /** If either file is wrong, what was in force stays. */
    public synchronized void load() throws SettingsException {
        try {
            loaded = new Loaded(
                    Settings.read(YamlFile.read(folder, Settings.FILE), folder),
                    Texts.read(YamlFile.read(folder, Texts.FILE)),
                    null);
        } catch (SettingsException fault) {
            if (loaded.fault() != null) {
                loaded = new Loaded(loaded.settings(), loaded.texts(), fault.getMessage());
            }
            throw fault;
        }
    }

    public Settings settings() {
        return loaded.settings();
    }

    public Texts texts() {
        return loaded.texts();
    }

    /** Why there are no settings yet. */
    public Optional<String> fault() {
        return Optional.ofNullable(loaded.fault());
    }
}
