package dev.diadem.it;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigInteger;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.List;
import java.util.TreeSet;
import java.util.stream.IntStream;

/** Definition 2.2 of Jacob et al., word for word, and sharing no code with the product. */
final class SkipPlusByDefinition {
  private SkipPlusByDefinition() {}

  /** The neighbours of v among names that are in order, so that an index serves as an id. */
  static List<String> neighbors(String name, List<String> names) {
    List<String> bits = names.stream().map(SkipPlusByDefinition::bits).toList();
    int v = names.indexOf(name);
    var neighbors = new TreeSet<Integer>();
    for (int i = 0; i < 64; i++) {
      String prefix = bits.get(v).substring(0, i);
      int low = Math.min(pred(v, bits, prefix + "0"), pred(v, bits, prefix + "1"));
      int high = Math.max(succ(v, bits, prefix + "0"), succ(v, bits, prefix + "1"));
      withPrefix(bits, prefix).filter(w -> w != v && w >= low && w <= high).forEach(neighbors::add);
    }
    return neighbors.stream().map(names::get).toList();
  }

  private static int pred(int v, List<String> bits, String prefix) {
    return withPrefix(bits, prefix).filter(w -> w < v).max().orElse(Integer.MIN_VALUE);
  }

  private static int succ(int v, List<String> bits, String prefix) {
    return withPrefix(bits, prefix).filter(w -> w > v).min().orElse(Integer.MAX_VALUE);
  }

  private static IntStream withPrefix(List<String> bits, String prefix) {
    return IntStream.range(0, bits.size()).filter(w -> bits.get(w).startsWith(prefix));
  }

  private static String bits(String name) {
    try {
      byte[] hash = MessageDigest.getInstance("SHA-256").digest(name.getBytes(UTF_8));
      return new BigInteger(1, hash).setBit(256).toString(2).substring(1, 65);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }
}
