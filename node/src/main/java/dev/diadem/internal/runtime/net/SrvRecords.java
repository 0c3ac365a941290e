package dev.diadem.internal.runtime.net;

import dev.diadem.internal.runtime.config.HostPort;
import java.io.IOException;
import java.net.UnknownHostException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Hashtable;
import java.util.List;
import java.util.Objects;
import javax.naming.Context;
import javax.naming.NameNotFoundException;
import javax.naming.NamingException;
import javax.naming.directory.Attribute;
import javax.naming.directory.DirContext;
import javax.naming.directory.InitialDirContext;

/**
 * Looks up SRV records at the host's own name servers, through the JDK's DNS client. Priorities and
 * weights are ignored, since every seed is greeted.
 */
final class SrvRecords {
  private static final Path RESOLV_CONF = Path.of("/etc/resolv.conf");

  private SrvRecords() {}

  /** May block. A name without a final dot is also tried in each of the host's search domains. */
  static List<HostPort> lookUp(String name) throws UnknownHostException {
    var candidates = new ArrayList<>(List.of(name));
    if (!name.endsWith(".")) {
      searchDomains().forEach(domain -> candidates.add(name + "." + domain));
    }
    String why = "it has no SRV records";
    for (String candidate : candidates) {
      try {
        List<HostPort> found = query(candidate);
        if (!found.isEmpty()) {
          return found;
        }
      } catch (NameNotFoundException e) {
        // Another domain may have it.
      } catch (NamingException e) {
        why = Objects.toString(e.getRootCause(), e.getExplanation());
      }
    }
    throw new UnknownHostException("srv:" + name + ": " + why);
  }

  private static List<String> searchDomains() {
    try {
      return Files.readAllLines(RESOLV_CONF).stream()
          .map(line -> List.of(line.strip().split("\\s+", -1)))
          .filter(words -> words.get(0).equals("search") || words.get(0).equals("domain"))
          .reduce((earlier, later) -> later)
          .map(words -> words.subList(1, words.size()))
          .orElse(List.of());
    } catch (IOException e) {
      return List.of();
    }
  }

  @SuppressWarnings({"JdkObsolete", "BanJNDI"}) // It asks DNS for text, and loads no object.
  private static List<HostPort> query(String name) throws NamingException {
    var settings = new Hashtable<String, String>();
    settings.put(Context.INITIAL_CONTEXT_FACTORY, "com.sun.jndi.dns.DnsContextFactory");
    settings.put(Context.PROVIDER_URL, "dns:");
    settings.put("com.sun.jndi.dns.timeout.retries", "2");
    DirContext dns = new InitialDirContext(settings);
    try {
      Attribute records = dns.getAttributes(name, new String[] {"SRV"}).get("SRV");
      if (records == null) {
        return List.of();
      }
      // Each is "priority weight port host". The host "." says that there is no such service.
      return Collections.list(records.getAll()).stream()
          .map(record -> record.toString().split(" ", 4))
          .filter(words -> words.length == 4 && !words[2].equals("0") && !words[3].equals("."))
          .map(words -> new HostPort(words[3].replaceFirst("\\.$", ""), Integer.parseInt(words[2])))
          .toList();
    } finally {
      dns.close();
    }
  }
}
