package dev.diadem.internal.link;

/** Told once what became of a message. Scrambling may lose it, so callers keep a deadline too. */
public interface Receipt {
  Receipt NONE = outcome -> {};

  void completed(Outcome outcome);
}
