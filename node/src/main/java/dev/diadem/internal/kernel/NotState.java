package dev.diadem.internal.kernel;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Marks a mutable field of the core that scrambling rightly leaves alone. */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.FIELD)
public @interface NotState {
  /** Why no decision of the protocol can be corrupted through this field. */
  Reason value();

  /** The only excuses. */
  enum Reason {
    /** Handlers that are registered while the core is built. They are program, not data. */
    WIRING,
    /** Configuration or a command, which the operator or the driver supplies. */
    INPUT,
    /** Written for operators and never read by the protocol. */
    METRIC
  }
}
