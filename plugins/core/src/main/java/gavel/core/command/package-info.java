/** What staff type. */
@NullMarked
package gavel.core.command;

import org.jspecify.annotations.NullMarked;
