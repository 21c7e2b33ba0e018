/** A small Minestom server to try Gavel on. */
@NullMarked
package gavel.lobby;

import org.jspecify.annotations.NullMarked;
