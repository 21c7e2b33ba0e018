/**
 * The requests, replies and events of Gavel's protocol.
 *
 * <p>A request holds values as the text that people type, and the service validates them. Replies and events are
 * records that gain components as the protocol grows: read them through their accessors, and do not construct them or
 * take them apart with record patterns. Values such as a type or a cause are text, so that a new one breaks nothing.
 * A component named {@code omitted} counts the records that the list before it had no room for.
 */
@NullMarked
package gavel.client.protocol;

import org.jspecify.annotations.NullMarked;
