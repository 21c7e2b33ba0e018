/** Minestom events for what happens anywhere on the network. They are called in order, on the scheduler's thread. */
@NullMarked
package gavel.minestom.event;

import org.jspecify.annotations.NullMarked;
