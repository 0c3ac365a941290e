/** What commands print: tables, and failures as one line. */
@NullMarked
package dev.diadem.cli.output;

import org.jspecify.annotations.NullMarked;
