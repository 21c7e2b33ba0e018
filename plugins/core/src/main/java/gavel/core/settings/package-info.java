/** The two files that an operator edits. */
@NullMarked
package gavel.core.settings;

import org.jspecify.annotations.NullMarked;
