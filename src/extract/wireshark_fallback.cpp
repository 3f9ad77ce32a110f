#include "extract/wireshark_fallback.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/error.h"
#include "extract/cx_keys.h"
#include "extract/epan_fields.h"
#include "extract/epan_losses.h"
#include "extract/epan_recogniser.h"
#include "extract/tls_streams.h"
#include "net/tcp_segment.h"
#include "sip/start_line.h"
#include "wireshark/loader.h"

namespace imslint::extract {
namespace {

using wireshark::Dissection;
using wireshark::Payload;

// libwiretap also opens pictures, sound and JSON, and guesses at formats that have no magic number.
constexpr int kFramesProbed = 10'000;

constexpr int kLinkPpp = 9;
constexpr int kLinkPppWithDirection = 204;  // in its first byte

bool is_ip_field(const wireshark::Field& field) {
  return (kind_of(field) == EpanField::ipv4 || kind_of(field) == EpanField::ipv6) && field.value.size() >= 20;
}

// The packets of a frame (802.11 may aggregate several), without those inside them.
std::vector<Bytes> outer_ip_packets(const Dissection& dissection) {
  std::vector<Bytes> packets;
  std::size_t left = SIZE_MAX;  // bytes of the frame after the last packet
  for (const wireshark::Field& field : dissection.fields) {
    if (!is_ip_field(field) || field.value.size() > left) continue;
    const Bytes bytes = packets.emplace_back(as_bytes(field.value));
    const std::size_t length = bytes[0] >> 4 == 6 ? 40U + be16(bytes, 4) : be16(bytes, 2);
    left = length == 0 ? 0 : bytes.size() - std::min(length, bytes.size());
  }
  return packets;
}

// SIP that reached Wireshark's own dissector, as from an exported PDU or a tester's log.
std::string_view logged_sip(const Dissection& dissection) {
  for (const EpanField kind : {EpanField::exported_pdu, EpanField::sip}) {
    const wireshark::Field* field = find_field(dissection, kind);
    if (field != nullptr && sip::is_message(field->value)) return field->value;
  }
  return {};
}

// `epan` is null unless the recording has a decoder already. Others wait while it has one.
bool shows_traffic(capture::FrameSource& frames, wireshark::Decoder* epan) {
  std::unique_ptr<wireshark::Decoder> borrowed;
  if (epan == nullptr) {
    wireshark::Module* module = wireshark::start_module().module;
    if (module == nullptr) return false;
    epan = (borrowed = module->new_decoder(epan_recogniser())).get();
  }
  capture::Frame frame;
  for (int i = 0; i < kFramesProbed && frames.next(frame); ++i) {
    const std::optional<Dissection> dissection = epan->decode_link(frame, kEpanFieldsWithoutCx);
    if (dissection &&
        (std::ranges::any_of(dissection->fields, is_ip_field) || !logged_sip(*dissection).empty()))
      return true;
  }
  return false;
}

class WiresharkFallback final : public Fallback {
 public:
  WiresharkFallback(FallbackHost& host, Outbox& outbox, EspSession& esp, bool for_all_layers)
      : host_(host),
        outbox_(outbox),
        esp_(esp),
        for_all_layers_(for_all_layers),
        losses_(outbox),
        cx_(esp.learner(), outbox.notices()) {
    esp.on_missing_key([this] { return cx_.learn([this] { return decoder(0); }); });
  }

  std::unique_ptr<capture::FrameSource> open(const std::string& path, std::string& why_not) override {
    const wireshark::LoadedModule& loaded = wireshark::load_module();
    if (loaded.module == nullptr) {
      why_not = loaded.error;
      return nullptr;
    }
    wireshark::OpenedFile file = loaded.module->open(path);
    why_not = file.error;
    if (!file.frames || file.format.find("pcap") != std::string::npos) return std::move(file.frames);
    if (shows_traffic(*file.frames, decoder_.get())) return loaded.module->open(path).frames;
    why_not = fmt::format("libwiretap takes it for \"{}\", but finds no IP or SIP in it", file.format);
    return nullptr;
  }

  bool decode_frame(const capture::Frame& frame) override {
    if (frame.has_pseudo_header()) return false;
    if (frame.link_type == kLinkPppWithDirection && !frame.bytes.empty())
      return decode_frame(
          {frame.number, frame.time, kLinkPpp, frame.bytes.subspan(1), std::max(frame.wire_length, 1U) - 1});
    wireshark::Decoder* epan = decoder(frame.number);
    if (epan == nullptr && for_all_layers_) {
      throw InputError(fmt::format("--decoder wireshark: {}", wireshark::start_module().error));
    }
    if (epan == nullptr) return false;
    const std::optional<Dissection> dissection =
        for_all_layers_ ? epan->decode(frame, kEpanFieldNames) : epan->decode_link(frame, kEpanFieldNames);
    if (!dissection) return false;

    const std::vector<Bytes> packets = outer_ip_packets(*dissection);
    const net::Packet context{.frame = frame.number, .time = frame.time};
    if (packets.empty()) {
      take_without_ip(context, *dissection);
    } else if (for_all_layers_) {
      take(context, *dissection, {});
    } else {
      for (const Bytes packet : packets) host_.decode_ip(frame, packet);
    }
    return true;
  }

  bool decode_packet(const net::Packet& packet, Carrier carrier) override {
    if (carrier == Carrier::diameter) {
      cx_.keep(packet);
      return true;
    }
    wireshark::Decoder* epan = decoder(packet.frame);
    if (epan == nullptr) return false;
    if (carrier == Carrier::tls) {
      take_tls(packet, *epan);
      return true;
    }
    const auto content =
        carrier == Carrier::websocket ? wireshark::Content::websocket : wireshark::Content::unknown;
    take(packet, epan->decode(packet, content, kEpanFieldsWithoutCx), {.is_sip = true});
    return true;
  }

  void finish() override {
    tls_.finish();
    if (for_all_layers_ && esp_.has_tls_keys())
      outbox_.incomplete("--decoder wireshark does not use a TLS key log; leave the option out.");
  }

 private:
  // What lies around the bytes that epan was given.
  struct Nesting {
    int depth = 0;
    bool is_sip = false;
    bool in_modem_log = false;
  };

  wireshark::Decoder* decoder(std::uint64_t frame) {
    if (decoder_) return decoder_.get();
    const wireshark::LoadedModule& loaded = wireshark::start_module();
    if (loaded.module != nullptr) {
      decoder_ = loaded.module->new_decoder(epan_recogniser());
    } else if (!std::exchange(has_noted_absence_, true)) {
      outbox_.notices().add("wireshark-unavailable", frame, loaded.error);
    }
    return decoder_.get();
  }

  void take_tls(const net::Packet& packet, wireshark::Decoder& epan) {
    if (tls_.is_unrelated(packet)) return;
    if (const std::string keys = esp_.tls_keys_for(net::TcpSegment(packet).data); !keys.empty())
      epan.add_tls_keys(keys);
    const Dissection dissection = epan.decode(packet, wireshark::Content::tls, kEpanFieldsWithoutCx);
    losses_.check(packet.frame, dissection, true);
    tls_.add(packet, dissection);
  }

  void take_without_ip(const net::Packet& context, const Dissection& dissection) {
    cx_.keep(context.frame, dissection);
    const std::string_view message = logged_sip(dissection);
    if (message.empty()) return outbox_.count_undecoded("no IP or SIP found by Wireshark");
    Envelope envelope{context.frame, context.time, dissection.source, dissection.destination,
                      dissection.transport};
    envelope.synthetic = envelope.source.address.empty() || envelope.source.port == 0;
    outbox_.message(envelope, message);
  }

  // `context` is the packet that epan was given, or just its frame and time.
  void take(const net::Packet& context, const Dissection& dissection, Nesting nesting) {
    cx_.keep(context.frame, dissection);
    if (!losses_.check(context.frame, dissection, nesting.is_sip)) return;
    // Protection ends at a further IP header.
    const bool is_protected = context.is_protected && std::ranges::none_of(dissection.fields, is_ip_field);
    for (const Payload& payload : dissection.payloads) {
      net::Packet packet{.frame = context.frame,
                         .time = context.time,
                         .source = payload.source,
                         .destination = payload.destination,
                         .payload = as_bytes(payload.bytes),
                         .missing = payload.cut ? 1U : 0U,
                         .is_protected = is_protected,
                         .spi = is_protected ? context.spi : 0};
      packet.synthetic = nesting.in_modem_log && net::has_scat_addresses(packet);
      if (payload.kind == Payload::Kind::sip) {
        take_sip(packet, payload.transport);
      } else if (nesting.depth + 1 >= net::kMaxTunnelDepth) {
        outbox_.notices().add(
            "tunnel-limit", packet.frame,
            fmt::format("more than {} nested tunnels; the frame was not read", net::kMaxTunnelDepth));
        outbox_.count_undecoded("nested too deeply");
      } else if (payload.kind == Payload::Kind::esp) {
        take_esp(packet, payload.transport == Transport::udp, nesting);
      } else if (payload.kind == Payload::Kind::modem_log) {
        packet.protocol = net::kIpv4InIp;  // Wireshark tells the version from the header
        take_inner(packet, {.depth = nesting.depth, .in_modem_log = true});
      }
    }
    // SigComp, which Wireshark decompresses.
    const std::string_view message = logged_sip(dissection);
    if (!message.empty() && dissection.payloads.empty() && dissection.transport == Transport::udp) {
      outbox_.message({context.frame, context.time, dissection.source, dissection.destination, Transport::udp,
                       is_protected, is_protected ? context.spi : 0},
                      message);
    }
  }

  void take_sip(const net::Packet& packet, Transport transport) {
    if (transport == Transport::udp) {
      host_.decode_datagram(packet);
    } else if (packet.missing > 0) {
      outbox_.report_snapped(loss_of(packet));
    } else {
      outbox_.message({packet.frame, packet.time, packet.source, packet.destination, transport,
                       packet.is_protected, packet.spi},
                      as_text(packet.payload));
    }
  }

  // Wireshark takes keys only as a list of SAs, one for each SPI, so ESP is opened as on the fast path.
  void take_esp(net::Packet packet, bool in_udp, Nesting nesting) {
    if (packet.payload.size() < 8) return outbox_.count_undecoded("cut or malformed ESP header");
    packet.spi = be32(packet.payload, 0);
    const std::optional<net::EspPayload> clear =
        esp_.open({packet.frame, packet.time, packet.source.address, packet.destination.address,
                   packet.payload, packet.missing > 0, in_udp, nesting.depth});
    host_.listener().on_esp(packet, clear ? &*clear : nullptr);
    if (!clear) return;
    packet.is_protected = true;
    packet.protocol = clear->next_header;
    packet.payload = clear->bytes;
    take_inner(packet, nesting);
  }

  void take_inner(const net::Packet& packet, Nesting nesting) {
    ++nesting.depth;
    take(packet, decoder_->decode(packet, wireshark::Content::unknown, kEpanFieldNames), nesting);
  }

  FallbackHost& host_;
  Outbox& outbox_;
  EspSession& esp_;
  bool for_all_layers_;
  EpanLosses losses_;
  CxKeys cx_;
  TlsStreams tls_{outbox_};
  std::unique_ptr<wireshark::Decoder> decoder_;
  bool has_noted_absence_ = false;
};

}  // namespace

bool wiretap_finds_traffic(const std::string& path) {
  wireshark::Module* module = wireshark::load_module().module;
  if (module == nullptr) return false;
  const wireshark::OpenedFile file = module->open(path);
  return file.frames && shows_traffic(*file.frames, nullptr);
}

std::unique_ptr<Fallback> make_wireshark_fallback(FallbackHost& host, Outbox& outbox, EspSession& esp,
                                                  bool for_all_layers) {
  return std::make_unique<WiresharkFallback>(host, outbox, esp, for_all_layers);
}

}  // namespace imslint::extract
