package dev.diadem.examples.spring;

import com.google.protobuf.StringValue;
import dev.diadem.Payload;
import dev.diadem.Peer;
import dev.diadem.PeerBuilder;
import io.micrometer.core.instrument.MeterRegistry;
import org.jspecify.annotations.NullMarked;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.web.reactive.function.client.WebClient;

/** Embeds two peers as beans, sends from one to the other, prints their metrics, and exits. */
@NullMarked
@SpringBootApplication
public class Application {
  private static PeerBuilder builder(String name, MeterRegistry registry) {
    return Peer.builder("shop").name(name).bind("127.0.0.1:0").meterRegistry(registry);
  }

  /** Spring closes it at the end, which is a graceful leave. */
  @Bean
  Peer shop(MeterRegistry registry) {
    return builder("shop", registry).http("127.0.0.1:0").start();
  }

  @Bean
  Peer warehouse(MeterRegistry registry, @Qualifier("shop") Peer shop) {
    Peer peer = builder("warehouse", registry).seed(shop.self().address()).start();
    peer.onMessage("order", order -> System.out.println("Order from " + order.from()));
    return peer;
  }

  public static void main(String[] arguments) {
    try (var context = SpringApplication.run(Application.class, arguments)) {
      Peer shop = context.getBean("shop", Peer.class);
      context.getBean("warehouse", Peer.class).ready().join();

      Payload order = Payload.of(StringValue.of("two pears").toByteArray());
      System.out.println("Taken by " + shop.send("wheat", "order", order).join().name());

      int actuator = context.getEnvironment().getRequiredProperty("local.server.port", int.class);
      System.out.println(
          get(actuator, "/actuator/metrics/diadem.messaging.delivered?tag=peer:warehouse"));
      System.out.println(get(shop.self().httpPort(), "/v1/leader"));
      System.out.println(get(shop.self().httpPort(), "/metrics"));
    }
  }

  private static @Nullable String get(int port, String path) {
    return WebClient.create("http://127.0.0.1:" + port)
        .get()
        .uri(path)
        .retrieve()
        .bodyToMono(String.class)
        .block();
  }
}
