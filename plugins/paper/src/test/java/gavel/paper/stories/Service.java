package gavel.paper.stories;

import gavel.client.ClientOptions;
import gavel.client.GavelClient;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolver;

/** The built Gavel, with a Postgres and a NATS server of its own. All tests share one. */
final class Service implements AutoCloseable {
    private static final Pattern URL = Pattern.compile("nats://[\\w.]+:\\d+");

    private final Path data = Files.createTempDirectory("gavel-paper");
    private final CompletableFuture<String> url = new CompletableFuture<>();
    private final GavelClient client = new GavelClient((level, message) -> {});
    private final Process process;

    /** JUnit closes what is in the root store after the last test. */
    static final class Shared implements ParameterResolver {
        @Override
        public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
            return parameter.getParameter().getType() == Service.class;
        }

        @Override
        public Service resolveParameter(ParameterContext parameter, ExtensionContext context) {
            return context.getRoot()
                    .getStore(ExtensionContext.Namespace.GLOBAL)
                    .computeIfAbsent(Service.class, key -> start(), Service.class);
        }
    }

    private static Service start() {
        try {
            return new Service();
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    private Service() throws IOException {
        String binary = Objects.requireNonNull(System.getenv("GAVEL_BINARY"), "GAVEL_BINARY must name the built gavel");
        ProcessBuilder command = new ProcessBuilder(binary, "dev", "--data", data.toString(), "--nats-port", "0");
        command.environment().keySet().removeIf(name -> name.startsWith("GAVEL_"));
        command.environment().put("GAVEL_HTTP__LISTEN", "off");
        command.environment().put("GAVEL_PLAYERS__RESOLVER", "offline");
        process = command.redirectErrorStream(true).start();
        url.orTimeout(90, TimeUnit.SECONDS).thenAccept(found -> client.connect(new ClientOptions(found)));
        Thread.ofPlatform().daemon().start(this::readOutput);
    }

    /** It reads to the end, so that a full pipe never stops the service. */
    private void readOutput() {
        StringBuilder output = new StringBuilder();
        try {
            process.inputReader().lines().forEach(line -> {
                output.append(line).append('\n');
                URL.matcher(line).results().findFirst().ifPresent(found -> url.complete(found.group()));
            });
        } catch (UncheckedIOException closed) {
            output.append(closed);
        }
        url.completeExceptionally(new IllegalStateException("gavel stopped:\n" + output));
    }

    String url() {
        return url.join();
    }

    /** Staff on another server. */
    GavelClient client() {
        return client;
    }

    @Override
    public void close() throws IOException {
        client.close();
        process.toHandle().destroy();
        process.onExit().orTimeout(60, TimeUnit.SECONDS).join();
        try (Stream<Path> files = Files.walk(data)) {
            for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(file);
            }
        }
    }
}
