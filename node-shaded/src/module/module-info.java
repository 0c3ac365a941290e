/** Cluster membership, ordered routing and leader election that heal from any state. */
module dev.diadem {
  requires transitive micrometer.core;
  requires java.naming;
  requires org.slf4j;

  // For the bundled libraries, and for Micrometer, which as an automatic module cannot ask.
  requires java.logging;
  requires jdk.management;
  requires jdk.unsupported;

  // The bundled libraries use these if they are there.
  requires static java.desktop;
  requires static java.sql;
  requires static java.xml;
  requires static jdk.jfr;

  exports dev.diadem;
  exports dev.diadem.algorithm;
}
