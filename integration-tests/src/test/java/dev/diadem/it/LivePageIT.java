package dev.diadem.it;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.diadem.Payload;
import dev.diadem.Peer;
import dev.diadem.PeerBuilder;
import dev.diadem.internal.runtime.api.RunningPeer;
import dev.diadem.internal.security.ClusterKey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.StaleElementReferenceException;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.logging.LogType;

/** The live page in headless Chromium. Its screenshots stay in {@code target}. */
class LivePageIT {
  private static final List<String> SITES =
      List.of("eu/paris/", "us/east/", "ap/tokyo/", "eu/berlin/");

  private final List<Peer> peers = new ArrayList<>();
  private List<String> algorithms = List.of();
  private ChromeDriver browser;
  @TempDir Path folder;

  @BeforeEach
  void open() {
    var options = new ChromeOptions().setBinary(Tools.require("chromium").toFile());
    options.addArguments(
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--window-size=1280,900",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
    if (System.getProperty("user.name").equals("root")) {
      options.addArguments("--no-sandbox");
    }
    browser =
        new ChromeDriver(
            new ChromeDriverService.Builder()
                .usingDriverExecutable(Tools.require("chromedriver").toFile())
                .build(),
            options);
  }

  @AfterEach
  void close() {
    if (browser != null) {
      browser.quit();
    }
    peers.forEach(peer -> ((RunningPeer) peer).halt());
  }

  private Peer start(String name, UnaryOperator<PeerBuilder> more) {
    PeerBuilder builder = Peer.builder("shop").name(name).bind("127.0.0.1:0");
    algorithms.forEach(builder::algorithm);
    peers.stream().limit(1).forEach(seed -> builder.seed(seed.self().address()));
    peers.add(more.apply(builder).start());
    return peers.get(peers.size() - 1);
  }

  private void grow(int size) {
    for (int i = peers.size(); i < size; i++) {
      String role = i % 3 == 0 ? "db" : "web";
      Peer peer = start(SITES.get(i % 4) + (i / 4 + 1), builder -> builder.tag("role", role));
      if (i % 8 == 0) {
        peer.ready().join();
      }
    }
  }

  private void awaitText(String id, String pattern) {
    await()
        .atMost(ofSeconds(60))
        .ignoreException(StaleElementReferenceException.class)
        .untilAsserted(
            () -> assertThat(browser.findElement(By.id(id)).getText()).containsPattern(pattern));
  }

  private void lookUp(String key, String owner) {
    browser.findElement(By.id("key")).sendKeys(key + "\n");
    awaitText("result", "^" + owner + " owns it");
    int hops = peers.get(0).lookup(key).join().hops();
    assertThat(browser.findElements(By.cssSelector("#graph .hop"))).hasSize(hops).isNotEmpty();
  }

  private void useTheDirectory() throws IOException {
    browser.findElement(By.id("entry-key")).sendKeys("db & <i>");
    browser.findElement(By.id("entry-value")).sendKeys("<b>é</b>");
    browser.findElement(By.id("publish")).click();
    awaitText("entries", "^eu/paris/1 <b>é</b>$");
    browser.findElement(By.id("watch")).click();
    awaitText("answer", "^1 now, and watching$");
    peers.get(1).directory().publish("db & <i>", Payload.of(new byte[] {-1})).join();
    awaitText("entries", "us/east/1 \\(1 bytes\\)");
    screenshot("live-page-directory.png");
    browser.findElement(By.id("nearest")).click();
    awaitText("answer", "^1 nearest$");
    browser.findElement(By.id("withdraw")).click();
    awaitText("entries", "^us/east/1 ");
    assertThat(browser.findElements(By.cssSelector("i, b"))).isEmpty();
  }

  private void screenshot(String name) throws IOException {
    Files.write(Path.of("target", name), browser.getScreenshotAs(OutputType.BYTES));
  }

  @Tag("slow")
  @Test
  void itFollowsAClusterOfEight() throws IOException {
    algorithms = List.of("coloring");
    String token = ClusterKey.generate().encoded();
    Path file = Files.writeString(folder.resolve("token"), token);
    String page =
        "http://127.0.0.1:"
            + start(
                    "eu/paris/1",
                    builder -> builder.http("127.0.0.1:0").tokenFile(file).enableChaos())
                .self()
                .httpPort()
            + "/";
    browser.get(page);
    awaitText("login", "bearer token");
    browser.get("about:blank");
    browser.get(page + "#token=" + token);
    awaitText("leader", "eu/paris/1");
    assertThat(browser.getCurrentUrl()).isEqualTo(page);

    grow(8);
    awaitText("count", "^8$");
    awaitText("state", "^legal$");
    lookUp("ap/tokyo/1/cart", "ap/tokyo/1");
    browser.findElement(By.cssSelector("#algorithm option[value=coloring]")).click();
    await()
        .atMost(ofSeconds(60))
        .until(() -> peers.stream().allMatch(peer -> peer.algorithm("coloring").stable()));
    List<Object> colors =
        peers.stream()
            .map(peer -> peer.algorithm("coloring").state().get("color"))
            .distinct()
            .toList();
    await()
        .ignoreException(StaleElementReferenceException.class)
        .untilAsserted(
            () ->
                assertThat(
                        browser.findElements(By.cssSelector("#graph .result")).stream()
                            .map(mark -> mark.getDomAttribute("fill"))
                            .distinct())
                    .hasSameSizeAs(colors));
    awaitText("members", "color \\d");
    screenshot("live-page-8.png");

    Peer hostile = start("<img src=x>", builder -> builder.tag("<b>", "</td>"));
    awaitText("members", "<img src=x> \\S+ <b>=</td>");
    hostile.close();
    awaitText("events", "left <img src=x>");
    assertThat(browser.findElements(By.cssSelector("img, b"))).isEmpty();
    assertThatThrownBy(peers.get(1).sendToPeer("eu/paris/1", "", Payload.EMPTY)::join)
        .as("the page must not take messages")
        .hasMessageContaining("no listener");

    useTheDirectory();
    browser.findElement(By.id("scramble")).click();
    awaitText("result", "Scrambled");
    awaitText("state", "^legal$");
    assertThat(browser.manage().logs().get(LogType.BROWSER).getAll())
        .allMatch(entry -> entry.getMessage().contains("401"));
  }

  @Tag("slow")
  @Test
  void itStaysReadableAtTwoHundred() throws IOException {
    Peer first = start("eu/paris/1", builder -> builder.http("127.0.0.1:0"));
    grow(200);
    browser.get("http://127.0.0.1:" + first.self().httpPort() + "/");
    awaitText("count", "^200$");
    awaitText("state", "^legal$");

    lookUp("eu/berlin/25/x", "eu/berlin/25");
    screenshot("live-page-200.png");

    assertThat(browser.findElement(By.id("scramble")).isDisplayed()).isFalse();
    Object gap =
        browser.executeScript(
            "const [a, b] = document.querySelectorAll('#graph .name'); return b.getAttribute('x') - a.getAttribute('x')");
    assertThat(((Number) gap).doubleValue()).as("pixels between names set in 12").isGreaterThan(14);
  }

  /** Nobody can reach c at the address that it advertises, and it never joins. */
  @Tag("slow")
  @Test
  void itDrawsAOneWayLink() throws IOException {
    algorithms = List.of("reachability");
    Peer first = start("a", builder -> builder.http("127.0.0.1:0"));
    start("b", builder -> builder);
    start(
        "<i>c",
        builder -> builder.advertise(first.self().address().replace("127.0.0.1", "127.0.0.2")));

    browser.get("http://127.0.0.1:" + first.self().httpPort() + "/");

    awaitText("one-way", "^<i>c → a is one-way$");
    await().until(() -> browser.findElements(By.cssSelector("#hearing .two-way")).size() == 1);
    assertThat(browser.findElements(By.cssSelector("#hearing .one-way"))).hasSize(1);
    assertThat(browser.findElements(By.cssSelector("i"))).isEmpty();
    screenshot("live-page-reachability.png");
  }
}
