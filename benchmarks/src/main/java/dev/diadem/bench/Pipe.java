package dev.diadem.bench;

import java.net.InetSocketAddress;

/** One end of a path between two processes. End 0 connects to end 1. */
interface Pipe {
  int PORT = 7470;

  /** Sends one message. It is called by the listener, or once at the start. */
  void send(byte[] message) throws Exception;

  /** Sends this message over and over, as fast as the protocol allows. */
  default void flood(byte[] message) throws Exception {
    while (!Thread.interrupted()) {
      send(message);
    }
  }

  static InetSocketAddress address(int end) {
    return new InetSocketAddress(Lan.address(end), PORT);
  }
}
