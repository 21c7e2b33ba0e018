package gavel.client;

import io.nats.client.Connection;
import io.nats.client.ConnectionListener;
import io.nats.client.Dispatcher;
import io.nats.client.ErrorListener;
import io.nats.client.JetStreamStatusException;
import io.nats.client.Message;
import io.nats.client.MessageHandler;
import io.nats.client.Nats;
import io.nats.client.Options;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** One connection to NATS, which is made in the background and kept up until it is closed. */
final class Link implements AutoCloseable {
    private static final Duration BETWEEN_ATTEMPTS = Duration.ofMillis(500);

    private final ClientOptions options;
    private final List<Subscription> subscriptions;
    private final BiConsumer<Level, String> log;
    private final Set<Awaited> awaited = ConcurrentHashMap.newKeySet();
    private final Set<String> problemsLogged = ConcurrentHashMap.newKeySet();
    private final Map<Subscription, Dispatcher> dispatchers = new HashMap<>();
    private final Thread keeper = Threads.daemon("gavel-nats", this::keepConnected);
    private volatile @Nullable Connection connection;
    private volatile boolean closed;

    /** Subjects whose messages are handled in order, on a thread of their own. */
    record Subscription(List<String> subjects, MessageHandler handler) {}

    private record Awaited(String subject, CompletableFuture<Message> reply) {}

    /** The list of subscriptions may change: call {@link #updateSubscriptions} when it has. */
    Link(ClientOptions options, List<Subscription> subscriptions, BiConsumer<Level, String> log) {
        this.options = options;
        this.subscriptions = subscriptions;
        this.log = log;
    }

    void start() {
        keeper.start();
    }

    /** One attempt. The future may complete on the thread that reads every reply, so nothing may block on it. */
    CompletableFuture<Message> request(String subject, byte[] body, Duration limit) {
        Connection nats = connection;
        if (nats == null || nats.getStatus() != Connection.Status.CONNECTED) {
            return CompletableFuture.failedFuture(notConnected());
        }
        if (body.length > nats.getMaxPayload()) {
            return CompletableFuture.failedFuture(
                    new GavelException("too_large", "the request is larger than the NATS server's max_payload", false));
        }
        String whole = options.prefix + "." + subject;
        CompletableFuture<Message> reply;
        try {
            reply = nats.requestWithTimeout(whole, body, limit);
        } catch (IllegalStateException disconnectedMeanwhile) {
            return CompletableFuture.failedFuture(notConnected());
        }
        Awaited request = new Awaited(whole, reply);
        awaited.add(request);
        // jnats looks for time-outs only every few seconds.
        return reply.orTimeout(limit.toMillis(), TimeUnit.MILLISECONDS).handle((message, failure) -> {
            awaited.remove(request);
            if (failure != null) {
                throw explain(failure);
            }
            return message;
        });
    }

    private GavelException notConnected() {
        return new GavelException(
                GavelException.NOT_CONNECTED, "there is no connection to NATS at " + options.url, true);
    }

    private static GavelException explain(Throwable failure) {
        if (failure instanceof JetStreamStatusException) {
            return new GavelException(GavelException.NO_SERVICE, "no Gavel service is listening", true);
        }
        // jnats cancels a request that was sent when it gives up on the reply.
        return GavelException.of(failure instanceof CancellationException ? new TimeoutException() : failure);
    }

    /** jnats reconnects by itself, but not before the first success, nor after it was refused twice. */
    private void keepConnected() {
        try {
            while (!closed) {
                connectUntilClosed();
                Thread.sleep(BETWEEN_ATTEMPTS.toMillis());
            }
        } catch (InterruptedException stopped) {
            Thread.currentThread().interrupt();
        }
    }

    private void connectUntilClosed() throws InterruptedException {
        CountDownLatch ended = new CountDownLatch(1);
        Connection nats;
        try {
            nats = Nats.connect(natsOptions()
                    .connectionListener((source, change) -> onChange(change, ended))
                    .build());
        } catch (IOException | GeneralSecurityException | RuntimeException failure) {
            report("Cannot connect to NATS at " + options.url + ": " + failure);
            return;
        }
        try {
            adopt(nats);
            ended.await();
        } finally {
            nats.close();
        }
    }

    private Options.Builder natsOptions() throws IOException, GeneralSecurityException {
        Options.Builder nats = Options.builder()
                .servers(options.url.servers().toArray(String[]::new))
                .connectionName("gavel-java")
                .inboxPrefix(options.inbox())
                .maxReconnects(-1)
                .reconnectWait(BETWEEN_ATTEMPTS)
                // A write that was reported as failed must not be sent later.
                .reconnectBufferSize(0)
                // Or a game thread would wait here while the socket is stalled.
                .discardMessagesWhenOutgoingQueueFull()
                .pingInterval(Duration.ofSeconds(2))
                .reportNoResponders()
                // The other modes put an address in place of the name, which a certificate is checked against.
                .hostnameResolveMode(Options.HostnameResolveMode.HappyEyeballs)
                .errorListener(new Problems());
        if (options.user != null && options.password != null) {
            nats.userInfo(options.user.toCharArray(), options.password.toCharArray());
        } else if (options.url.token() != null) {
            nats.token(options.url.token().toCharArray());
        }
        if (options.credentialsFile != null) {
            nats.authHandler(Nats.staticCredentials(Files.readAllBytes(options.credentialsFile)));
        }
        if (options.tlsFirst) {
            nats.tlsFirst();
        }
        if (options.url.insistsOnTls() || options.tlsFirst || options.tlsCaFile != null) {
            nats.sslContext(Tls.context(options.tlsCaFile));
        }
        return nats;
    }

    private synchronized void adopt(Connection nats) {
        dispatchers.clear();
        subscriptions.forEach(subscription -> subscribe(nats, subscription));
        // Only now may requests go out, so that no event can fall between an answer and the subscriptions.
        connection = nats;
        onConnected();
    }

    synchronized void updateSubscriptions() {
        Connection nats = connection;
        if (nats == null || nats.getStatus() == Connection.Status.CLOSED) {
            return;
        }
        for (Subscription subscription : List.copyOf(dispatchers.keySet())) {
            if (!subscriptions.contains(subscription)) {
                nats.closeDispatcher(dispatchers.remove(subscription));
            }
        }
        subscriptions.stream()
                .filter(wanted -> !dispatchers.containsKey(wanted))
                .forEach(wanted -> subscribe(nats, wanted));
    }

    private void subscribe(Connection nats, Subscription subscription) {
        Dispatcher dispatcher = nats.createDispatcher(subscription.handler());
        subscription.subjects().forEach(subject -> dispatcher.subscribe(options.prefix + "." + subject));
        dispatchers.put(subscription, dispatcher);
    }

    private void onChange(ConnectionListener.Events change, CountDownLatch ended) {
        switch (change) {
            case CLOSED -> ended.countDown();
            case RESUBSCRIBED -> onConnected();
            case DISCONNECTED -> report("NATS at " + options.url + " is out of reach; trying again");
            default -> {}
        }
    }

    private void onConnected() {
        problemsLogged.clear();
        log.accept(Level.INFO, "Connected to NATS at " + options.url);
    }

    /** Each problem is logged once for an outage, not at every attempt. */
    private void report(String problem) {
        if (!closed && problemsLogged.size() < 100 && problemsLogged.add(problem)) {
            log.accept(Level.WARNING, problem);
        }
    }

    @Override
    public void close() {
        closed = true;
        keeper.interrupt();
    }

    private final class Problems implements ErrorListener {
        /** NATS reports a forbidden subject apart from the request, which would only time out. */
        @Override
        public void errorOccurred(Connection source, String error) {
            report("NATS says: " + error);
            awaited.forEach(request -> {
                String subject = request.subject();
                if (error.contains("Violation for Publish to \"" + subject + "\"")) {
                    request.reply()
                            .completeExceptionally(new GavelException(
                                    GavelException.NOT_PERMITTED,
                                    "this NATS user may not publish on " + subject,
                                    false));
                }
            });
        }

        @Override
        public void exceptionOccurred(Connection source, Exception exception) {
            report("NATS at " + options.url + ": " + exception);
        }
    }
}
