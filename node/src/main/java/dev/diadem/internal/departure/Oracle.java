package dev.diadem.internal.departure;

import dev.diadem.DeparturePolicy;
import dev.diadem.internal.discovery.BootstrapLeases;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.wire.Received;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Message;
import dev.diadem.proto.OracleAnswer;
import dev.diadem.proto.OracleQuery;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Says whether a leaver that has shed its edges may exit. SINGLE allows one other peer to hold it,
 * its anchor, and NIDEC none. A service answers if there is one. Otherwise the leaver uses the
 * papers' timeout form: a peer that held it would have been in touch by now.
 */
public final class Oracle extends OverlayComponent {
  /** Longer than the time between heartbeats, and than the longest wait for a retransmission. */
  private static final long QUIET = 1200 * Env.MILLISECOND;

  private static final long ASK_AGAIN = 50 * Env.MILLISECOND;
  private static final long ANSWER_TIMEOUT = 2500 * Env.MILLISECOND;

  private final DepartureProtocol protocol;
  private final BootstrapLeases leases;
  private final Deadline quiet;
  private final Deadline nextQuestion;

  /** The open question and what it assumed, or 0 if there is none. */
  private long question;

  private @Nullable PeerRef askedWithAnchor;
  private boolean granted;
  private int turn;

  Oracle(Overlay overlay, BootstrapLeases leases, DepartureProtocol protocol) {
    super(overlay);
    this.protocol = protocol;
    this.leases = leases;
    this.quiet = Deadline.after(env, QUIET);
    this.nextQuestion = new Deadline(env, ANSWER_TIMEOUT);
  }

  @Override
  public void onDelegated(List<PeerRef> refs) {
    if (env.leaveAnnounced() && !refs.stream().allMatch(ref -> ref.equals(partner()))) {
      withdraw();
    }
  }

  private static boolean showsAnEdge(Frame frame) {
    return frame.hasHeartbeat()
        || frame.hasDigestCheck()
        || frame.hasProbe()
        || frame.hasWindowData()
        || frame.hasSdlPacket()
        || frame.hasArqPacket();
  }

  /** A greeting is for whoever is at the address, so its sender holds no reference. */
  public void onDatagram(PeerRef from, Received datagram) {
    if (env.leaveAnnounced()
        && datagram.recipient() != 0
        && !from.isService()
        && !from.equals(partner())
        && datagram.frames().stream().anyMatch(Oracle::showsAnEdge)) {
      quiet.restart();
    }
  }

  /** The one peer that may hold us. */
  private @Nullable PeerRef partner() {
    return env.settings().tuning().departure() == DeparturePolicy.SINGLE ? protocol.anchor() : null;
  }

  /** What the oracle has said or seen so far no longer counts, because our edges have changed. */
  void withdraw() {
    if (question != 0 || granted) {
      nextQuestion.set(0);
    }
    question = 0;
    granted = false;
    quiet.restart();
  }

  public void onAnswer(OracleAnswer answer) {
    if (question != 0 && answer.getQuestion() == question) {
      question = 0;
      granted = answer.getVerdict() == OracleAnswer.Verdict.YES;
      turn += answer.getVerdict() == OracleAnswer.Verdict.UNKNOWN ? 1 : 0;
      nextQuestion.set(ASK_AGAIN);
    }
  }

  /** Under {@code --departure sleep} it never does, so the leaver stays until its timeout. */
  boolean agrees() {
    if (env.settings().tuning().departure() == DeparturePolicy.SLEEP) {
      return false;
    }
    if (!Objects.equals(askedWithAnchor, protocol.anchor())) {
      askedWithAnchor = protocol.anchor();
      withdraw();
    }
    List<PeerRef> services = leases.present();
    if (services.isEmpty()) {
      return quiet.wakeWhenDue().isDue();
    }
    if (!granted && nextQuestion.wakeWhenDue().restartIfDue()) {
      turn += question != 0 ? 1 : 0;
      ask(services.get(Math.floorMod(turn, services.size())));
    }
    return granted;
  }

  private void ask(PeerRef service) {
    question = env.random().nextLong() | 1;
    env.count(Count.ORACLE_QUESTIONS);
    var ask = OracleQuery.newBuilder().setQuestion(question);
    Optional.ofNullable(partner()).ifPresent(partner -> ask.setPartner(partner.wire()));
    links.send(service, Message.newBuilder().setOracleQuery(ask));
  }
}
