package dev.diadem.internal.kernel;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * The most entries that the table in this field, or within it, may hold. The scrambler fills it
 * that far. A table without one has an entry for each neighbour at most.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.FIELD)
public @interface Capacity {
  int value();
}
