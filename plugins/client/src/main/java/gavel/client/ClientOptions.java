package gavel.client;

import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How to reach Gavel. */
public final class ClientOptions {
    final NatsUrl url;
    boolean tlsFirst;
    String prefix = "gavel.v1";

    @Nullable
    String inboxPrefix;

    @Nullable
    String user;

    @Nullable
    String password;

    @Nullable
    Path credentialsFile;

    @Nullable
    Path tlsCaFile;

    /**
     * The defaults, for one NATS server or several separated by commas. {@code tls://} insists on TLS, and
     * {@code USER:PASSWORD@} or {@code TOKEN@} may stand before a host.
     *
     * @throws IllegalArgumentException if the URL cannot be read
     */
    public ClientOptions(String url) {
        this.url = NatsUrl.parse(url);
        this.user = this.url.user();
        this.password = this.url.password();
    }

    /** The service's {@code nats.prefix}. */
    public ClientOptions prefix(String prefix) {
        this.prefix = subject("the prefix", prefix);
        return this;
    }

    /** Where replies arrive. The default is {@code _INBOX.USER}, or {@code _INBOX} with no user. */
    public ClientOptions inboxPrefix(String inboxPrefix) {
        this.inboxPrefix = subject("the inbox prefix", inboxPrefix);
        return this;
    }

    /** Signs in with a password that is not in the URL. */
    public ClientOptions user(String user, String password) {
        this.user = user;
        this.password = password;
        return this;
    }

    /** The NATS user, if there is one. */
    public Optional<String> user() {
        return Optional.ofNullable(user);
    }

    /** Signs in with a NATS credentials file. */
    public ClientOptions credentialsFile(Path file) {
        this.credentialsFile = file;
        return this;
    }

    /** Turns TLS on, and trusts the certificate authorities in that PEM file in place of the JVM's. */
    public ClientOptions tlsCaFile(Path file) {
        this.tlsCaFile = file;
        return this;
    }

    /** Turns TLS on, and starts with its handshake, for a server that has {@code handshake_first}. */
    public ClientOptions tlsFirst(boolean tlsFirst) {
        this.tlsFirst = tlsFirst;
        return this;
    }

    String inbox() {
        if (inboxPrefix != null) {
            return inboxPrefix;
        }
        return user != null && user.matches("[\\w-]+") ? "_INBOX." + user : "_INBOX";
    }

    private static String subject(String what, String text) {
        if (!text.matches("[\\w-]+(\\.[\\w-]+)*")) {
            throw new IllegalArgumentException(
                    what + " is made of letters, digits, - and _, with dots between the parts");
        }
        return text;
    }
}
