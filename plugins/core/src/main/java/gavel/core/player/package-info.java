/** Players from login to logout: who is let in, what binds them, and what they are told. */
@NullMarked
package gavel.core.player;

import org.jspecify.annotations.NullMarked;
