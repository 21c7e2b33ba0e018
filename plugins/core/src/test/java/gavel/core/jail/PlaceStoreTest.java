package gavel.core.jail;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.helpers.NOPLogger;

class PlaceStoreTest {
    private static final Place HOME = new Place("world", 1.5, 64, -2.5, 90, 0);

    @Test
    void placesOutlastARestart(@TempDir Path folder) {
        UUID alex = UUID.randomUUID();
        try (PlaceStore places = new PlaceStore(folder, NOPLogger.NOP_LOGGER)) {
            places.setOrigin(alex, HOME);
        }
        assertEquals(Optional.of(HOME), new PlaceStore(folder, NOPLogger.NOP_LOGGER).origin(alex));
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "{\"jail\": {\"wor", "{\"jail\": {}, \"origins\": {}}"})
    void aDamagedFileIsKept(String damaged, @TempDir Path folder) throws IOException {
        Files.writeString(folder.resolve("places.json"), damaged);
        try (PlaceStore places = new PlaceStore(folder, NOPLogger.NOP_LOGGER)) {
            assertEquals(Optional.empty(), places.jail());
            places.setJail(HOME);
        }
        try (Stream<Path> files = Files.list(folder)) {
            assertEquals(
                    damaged,
                    Files.readString(files.filter(file -> file.toString().contains("places-damaged"))
                            .findAny()
                            .orElseThrow()));
        }
    }
}
