/**
 * What the platforms share. An adapter starts at {@link gavel.core.Core}.
 *
 * <p>These packages are for Gavel's own adapters and may change in any release. Other plugins use {@link gavel.api}.
 * Every message that is handed to an adapter is finished text with {@code §} codes.
 */
@NullMarked
package gavel.core;

import org.jspecify.annotations.NullMarked;
