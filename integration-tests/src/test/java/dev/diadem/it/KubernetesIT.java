package dev.diadem.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.diadem.bench.Lan;
import dev.diadem.bench.LanPeer;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Probe;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.api.model.apps.StatefulSetSpec;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.MapperFeature;
import tools.jackson.databind.cfg.MapperConfig;
import tools.jackson.databind.introspect.Annotated;
import tools.jackson.databind.introspect.JacksonAnnotationIntrospector;
import tools.jackson.dataformat.yaml.YAMLMapper;

/** No cluster runs here. This reads the manifests strictly, and runs what they say on processes. */
class KubernetesIT {
  private static final Map<String, Class<? extends HasMetadata>> KINDS =
      Map.of(
          "Service", Service.class,
          "ConfigMap", ConfigMap.class,
          "StatefulSet", StatefulSet.class,
          "PodDisruptionBudget", PodDisruptionBudget.class);

  @RegisterExtension final Hosts hosts = new Hosts();
  @TempDir Path folder;

  private static String manifests() throws IOException {
    return Files.readString(Tools.CHECKOUT.resolve("deploy/kubernetes/diadem.yml"));
  }

  /** The models keep an unknown field for later, so that is switched off. */
  private static List<HasMetadata> parse(String text) {
    var strict =
        YAMLMapper.builder()
            .enable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .disable(MapperFeature.ALLOW_COERCION_OF_SCALARS)
            .annotationIntrospector(
                new JacksonAnnotationIntrospector() {
                  @Override
                  public Boolean hasAnySetter(MapperConfig<?> config, Annotated member) {
                    return false;
                  }
                })
            .build();
    var all = new ArrayList<HasMetadata>();
    for (String document : text.split("(?m)^---$", -1)) {
      JsonNode tree = strict.readTree(document);
      Class<? extends HasMetadata> kind = KINDS.get(tree.path("kind").asString());
      assertThat(tree.path("apiVersion").asString()).isEqualTo(HasMetadata.getApiVersion(kind));
      all.add(strict.treeToValue(tree, kind));
    }
    return all;
  }

  private static <T> T first(Class<T> kind) throws IOException {
    return parse(manifests()).stream()
        .filter(kind::isInstance)
        .map(kind::cast)
        .findFirst()
        .orElseThrow();
  }

  @Test
  void theyHaveOnlyFieldsThatKubernetesKnowsAndFitTogether() throws IOException {
    StatefulSetSpec set = first(StatefulSet.class).getSpec();
    Service headless = first(Service.class);
    Map<String, String> labels = set.getTemplate().getMetadata().getLabels();

    assertThat(set.getServiceName()).isEqualTo(headless.getMetadata().getName());
    assertThat(headless.getSpec().getClusterIP()).isEqualTo("None");
    assertThat(headless.getSpec().getPublishNotReadyAddresses()).isTrue();
    assertThat(
            List.of(
                headless.getSpec().getSelector(),
                set.getSelector().getMatchLabels(),
                first(PodDisruptionBudget.class).getSpec().getSelector().getMatchLabels()))
        .containsOnly(labels);
    assertThatThrownBy(() -> parse(manifests().replace("periodSeconds", "periodSecs")))
        .hasMessageContaining("periodSecs");
  }

  /**
   * Hosts 0 to 2 are the pods, and host 3 has the records that their headless service would. The
   * seed is the manifest's own, or the name of the service's SRV records.
   */
  @Tag("slow")
  @ParameterizedTest
  @ValueSource(strings = {"diadem-peers", "srv:_peer._udp.diadem-peers"})
  void podsThatStartTogetherFindEachOtherByDns(String seed) throws IOException {
    Lan lan = hosts.make(4);
    String domain = "shop.svc.cluster.local";
    Container container =
        first(StatefulSet.class).getSpec().getTemplate().getSpec().getContainers().get(0);
    String config = first(ConfigMap.class).getData().get("diadem.yml");
    assertThat(config).contains("seed: [diadem-peers]");
    Files.writeString(
        folder.resolve("diadem.yml"),
        config.replace("/secrets", folder.toString()).replace("diadem-peers", seed));
    Files.writeString(folder.resolve("key"), Diadem.run("keygen").out());
    Files.writeString(folder.resolve("token"), Diadem.run("keygen").out());
    Files.writeString(
        folder.resolve("resolv.conf"),
        "nameserver %s\nsearch other.test %s\noptions ndots:5\n".formatted(Lan.address(3), domain));
    var dns =
        new ArrayList<>(
            List.of(
                Tools.require("dnsmasq").toString(),
                "--no-daemon",
                "--conf-file=/dev/null",
                "--no-resolv",
                "--no-hosts",
                "--local=/#/"));
    String service = "diadem-peers." + domain;
    dns.add("--srv-host=_peer._udp.%s,gone.%s,7470".formatted(service, service));
    for (int pod = 0; pod < 3; pod++) {
      dns.add(
          "--host-record=diadem-%d.%s,%s,%s".formatted(pod, service, service, Lan.address(pod)));
      dns.add("--srv-host=_peer._udp.%s,diadem-%d.%s,7470".formatted(service, pod, service));
      String script =
          """
          mount --bind %s/resolv.conf /etc/resolv.conf
          export DIADEM_DEFAULT_BIND=0.0.0.0 DIADEM_DEFAULT_HTTP=0.0.0.0
          DIADEM_NAME=diadem-%d DIADEM_ADVERTISE=%s exec %s %s --exit-with-parent"""
              .formatted(
                  folder,
                  pod,
                  Lan.address(pod),
                  LanPeer.COMMAND,
                  String.join(" ", container.getArgs()).replace("/config", folder.toString()));
      lan.start(pod, List.of("sh", "-ec", script), System.out::println);
    }
    lan.start(3, dns, System.out::println);

    lan.run(
        0, LanPeer.COMMAND + " check --peers 3 --wait 60s --token-file " + folder.resolve("token"));

    for (Probe probe :
        List.of(
            container.getStartupProbe(),
            container.getLivenessProbe(),
            container.getReadinessProbe())) {
      lan.run(
          3, "curl -sf --noproxy '*' " + Lan.address(2) + ":7471" + probe.getHttpGet().getPath());
    }
    assertThat(lan.run(1, LanPeer.COMMAND + " leader --token-file " + folder.resolve("token")))
        .contains("diadem-");
  }
}
