package dev.diadem.internal.kernel;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks the method by which a class makes the values in its fields, where a constructor alone will
 * not do. The scrambler calls it with arbitrary arguments, and then scrambles the result.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface EntryFactory {}
