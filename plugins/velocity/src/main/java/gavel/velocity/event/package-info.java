/** Velocity events for what happens anywhere on the network. */
@NullMarked
package gavel.velocity.event;

import org.jspecify.annotations.NullMarked;
