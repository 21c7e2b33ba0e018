/** Calls to Gavel over NATS, and a game server's live copy of its players' state. Start at {@link gavel.client.GavelClient}. */
@NullMarked
package gavel.client;

import org.jspecify.annotations.NullMarked;
