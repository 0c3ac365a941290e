package dev.diadem.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.LastErrorException;
import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.NativeLong;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/**
 * Carries Ethernet frames between two new TAP devices, each frame with its own delay, and loses
 * some. That is what netem does, which not every kernel has.
 */
public final class DelayLine {
  static final String READY = "ready";

  private static final int READ_WRITE = 2;
  private static final int TUNSETIFF = 0x400454ca;
  private static final short TAP_WITHOUT_HEADER = 0x1002;
  private static final short ARP = 0x0806;

  /** The system calls that a TAP device needs. */
  public interface Libc extends Library {
    int open(String path, int flags) throws LastErrorException;

    int ioctl(int descriptor, NativeLong request, byte[] argument) throws LastErrorException;

    NativeLong read(int descriptor, byte[] buffer, NativeLong count) throws LastErrorException;

    NativeLong write(int descriptor, byte[] buffer, NativeLong count);
  }

  private final Libc libc = Native.load("c", Libc.class);
  private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
  private final long leastMicros;
  private final long mostMicros;
  private final int lossPercent;

  private DelayLine(long leastMillis, long mostMillis, int lossPercent) {
    this.leastMicros = 1000 * leastMillis;
    this.mostMicros = 1000 * mostMillis;
    this.lossPercent = lossPercent;
  }

  /**
   * Takes the two devices' names, the least and the most delay in milliseconds, and the loss in
   * percent. It ends with its input.
   */
  public static void main(String[] args) throws IOException {
    var line =
        new DelayLine(Long.parseLong(args[2]), Long.parseLong(args[3]), Integer.parseInt(args[4]));
    int one = line.open(args[0]);
    int other = line.open(args[1]);
    new Thread(() -> line.carry(one, other)).start();
    new Thread(() -> line.carry(other, one)).start();
    System.out.println(READY);
    System.in.transferTo(OutputStream.nullOutputStream());
    System.exit(0);
  }

  private int open(String name) {
    int descriptor = libc.open("/dev/net/tun", READ_WRITE);
    var request =
        ByteBuffer.allocate(40)
            .order(ByteOrder.nativeOrder())
            .put(name.getBytes(UTF_8))
            .putShort(16, TAP_WITHOUT_HEADER);
    libc.ioctl(descriptor, new NativeLong(TUNSETIFF), request.array());
    return descriptor;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A frame that cannot be written is lost.
  private void carry(int from, int to) {
    var random = new SplittableRandom();
    var buffer = new byte[2048];
    while (true) {
      byte[] frame =
          Arrays.copyOf(buffer, libc.read(from, buffer, new NativeLong(buffer.length)).intValue());
      // A far site is behind routers, so its ARP is local.
      boolean arp = ByteBuffer.wrap(frame).getShort(12) == ARP;
      if (arp || random.nextInt(100) >= lossPercent) {
        timer.schedule(
            () -> libc.write(to, frame, new NativeLong(frame.length)),
            arp ? 0 : random.nextLong(leastMicros, mostMicros + 1),
            TimeUnit.MICROSECONDS);
      }
    }
  }
}
