package gavel.core.jail;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;

/** The jail, and where each confined player was before. They are kept in memory, and saved in the background. */
public final class PlaceStore implements AutoCloseable {
    private static final Gson GSON = new GsonBuilder().setPrettyPrinting().create();

    private final Path file;
    private final Logger log;
    private final Map<UUID, Place> origins = new ConcurrentHashMap<>();
    private final AtomicBoolean isSaveQueued = new AtomicBoolean();
    private volatile @Nullable Place jail;

    /** The file's content. */
    record Saved(@Nullable Place jail, Map<UUID, Place> origins) {}

    public PlaceStore(Path folder, Logger log) {
        this.file = folder.resolve("places.json");
        this.log = log;
        if (Files.exists(file)) {
            load();
        }
    }

    private void load() {
        try {
            Saved saved = GSON.fromJson(Files.readString(file), Saved.class);
            Stream.concat(Stream.ofNullable(saved.jail()), saved.origins().values().stream())
                    .forEach(place -> Objects.requireNonNull(place.world()));
            origins.putAll(saved.origins());
            jail = saved.jail();
        } catch (IOException | RuntimeException damage) {
            Path kept = file.resolveSibling("places-damaged-" + System.currentTimeMillis() + ".json");
            log.error(
                    "{} cannot be read ({}). It is kept as {}. Set the jail again.",
                    file,
                    damage.toString(),
                    kept.getFileName());
            try {
                Files.move(file, kept);
            } catch (IOException failure) {
                log.error("{} cannot be moved: {}", file, failure.toString());
            }
        }
    }

    Optional<Place> jail() {
        return Optional.ofNullable(jail);
    }

    public void setJail(Place place) {
        jail = place;
        saveSoon();
    }

    Optional<Place> origin(UUID player) {
        return Optional.ofNullable(origins.get(player));
    }

    void setOrigin(UUID player, Place place) {
        origins.put(player, place);
        saveSoon();
    }

    void forgetOrigin(UUID player) {
        if (origins.remove(player) != null) {
            saveSoon();
        }
    }

    private void saveSoon() {
        if (!isSaveQueued.getAndSet(true)) {
            CompletableFuture.runAsync(this::saveIfQueued);
        }
    }

    /** The file is replaced whole, so a crash leaves the old one or the new one. */
    private synchronized void saveIfQueued() {
        if (!isSaveQueued.getAndSet(false)) {
            return;
        }
        Path unfinished = file.resolveSibling("places.json.new");
        try {
            Files.writeString(
                    unfinished,
                    GSON.toJson(new Saved(jail, origins)),
                    StandardOpenOption.CREATE,
                    StandardOpenOption.TRUNCATE_EXISTING,
                    StandardOpenOption.SYNC);
            Files.move(unfinished, file, StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException failure) {
            log.error(
                    "{} cannot be saved, so a restart would forget where confined players were: {}",
                    file,
                    failure.toString());
        }
    }

    @Override
    public void close() {
        saveIfQueued();
    }
}
