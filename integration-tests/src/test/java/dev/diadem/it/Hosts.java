package dev.diadem.it;

import dev.diadem.bench.Lan;
import java.io.IOException;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** The network namespaces of one test. */
final class Hosts implements AfterEachCallback {
  private Lan lan;

  Lan make(int count) throws IOException {
    Tools.requireNamespaces();
    lan = Lan.apart(count);
    return lan;
  }

  @Override
  public void afterEach(ExtensionContext context) {
    if (lan != null) {
      lan.close();
    }
  }
}
