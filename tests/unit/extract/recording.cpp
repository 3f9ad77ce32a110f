#include "extract/recording.h"

#include <unistd.h>

#include <fstream>

namespace recording {
namespace {

std::string octets(const std::string& address) {
  return std::string(imslint::as_text(imslint::Address::parse(address).value_or(imslint::Address()).bytes()));
}

bool is_v6(const Hosts& hosts) {
  return hosts.source.find(':') != std::string::npos;
}

std::string ipv4(const Hosts& hosts, int protocol, const std::string& payload, int id,
                 std::size_t flags_and_offset) {
  return be(0x4500, 2) + be(20 + payload.size(), 2) + be(id, 2) + be(flags_and_offset, 2) + be(64, 1) +
         be(protocol, 1) + be(0, 2) + octets(hosts.source) + octets(hosts.destination) + payload;
}

std::string dialog_headers(int cseq) {
  const std::string number = std::to_string(cseq);
  return "Via: SIP/2.0/TCP 192.0.2.1;branch=z9hG4bK" + number +
         "\r\nFrom: <sip:a@example.com>;tag=1\r\nTo: <sip:b@example.com>\r\nCall-ID: c1\r\nCSeq: " + number +
         " INVITE\r\n";
}

}  // namespace

std::string be(std::uint64_t value, int bytes) {
  const std::string reversed = le(value, bytes);
  return {reversed.rbegin(), reversed.rend()};
}

std::string le(std::uint64_t value, int bytes) {
  std::string text;
  for (; bytes > 0; --bytes, value >>= 8) text += static_cast<char>(value & 0xFF);
  return text;
}

std::string ip(const Hosts& hosts, int protocol, const std::string& payload) {
  if (!is_v6(hosts)) return ipv4(hosts, protocol, payload, 0, 0);
  return be(0x60000000, 4) + be(payload.size(), 2) + be(protocol, 1) + be(64, 1) + octets(hosts.source) +
         octets(hosts.destination) + payload;
}

std::vector<std::string> fragments(const Hosts& hosts, int protocol, const std::string& payload,
                                   std::size_t size, int id) {
  std::vector<std::string> packets;
  for (std::size_t at = 0; at < payload.size(); at += size) {
    const bool more = at + size < payload.size();
    const std::string piece = payload.substr(at, size);
    packets.push_back(
        is_v6(hosts) ? ip(hosts, 44, be(protocol << 8, 2) + be(at | (more ? 1 : 0), 2) + be(id, 4) + piece)
                     : ipv4(hosts, protocol, piece, id, at / 8 | (more ? 0x2000 : 0)));
  }
  return packets;
}

std::string udp(const std::string& data, int port, int source_port) {
  return be(source_port, 2) + be(port, 2) + be(8 + data.size(), 2) + be(0, 2) + data;
}

std::string tcp(int source_port, int port, std::uint32_t sequence, std::uint32_t acknowledged, int flags,
                const std::string& data) {
  return be(source_port, 2) + be(port, 2) + be(sequence, 4) + be(acknowledged, 4) + be(0x5000 | flags, 2) +
         be(0xFFFF, 2) + be(0, 4) + data;
}

std::string null_esp(std::uint32_t spi, std::uint32_t number, int protocol, const std::string& payload) {
  std::string padding;
  while ((payload.size() + padding.size() + 2) % 4 != 0) padding += static_cast<char>(padding.size() + 1);
  return be(spi, 4) + be(number, 4) + payload + padding + be(padding.size(), 1) + be(protocol, 1) +
         std::string(12, '\xA5');
}

std::string gtp(const std::string& packet) {
  return udp(be(0x30FF, 2) + be(packet.size(), 2) + be(1, 4) + packet, 2152, 2152);
}

std::string ethernet(int type, const std::string& payload) {
  return std::string(12, '\x02') + be(type, 2) + payload;
}

std::string Connection::send(int side, const std::string& data, int flags) {
  const int ports[] = {port, 6100};
  const std::string segment = tcp(ports[side], ports[1 - side], next[side],
                                  has_true_acknowledgements ? next[1 - side] : 1, flags, data);
  next[side] += static_cast<std::uint32_t>(data.size()) + ((flags & (kSyn | kFin)) != 0 ? 1 : 0);
  const Hosts& hosts = side == 0 ? kUp : kDown;
  return spi == 0 ? ip(hosts, 6, segment)
                  : ip(hosts, 50, null_esp(spi + side, ++esp_numbers[side], 6, segment));
}

std::string request(int cseq, const std::string& tail) {
  return "INVITE sip:b@example.com SIP/2.0\r\n" + dialog_headers(cseq) + tail;
}

std::string response(int cseq) {
  return "SIP/2.0 200 OK\r\n" + dialog_headers(cseq) + "Content-Length: 0\r\n\r\n";
}

std::string with_body(const std::string& type, const std::string& body, int length_error) {
  return "Content-Type: " + type + "\r\nContent-Length: " + std::to_string(std::ssize(body) + length_error) +
         "\r\n\r\n" + body;
}

std::string pcap(const std::vector<std::string>& frames, const PcapOptions& options) {
  std::string file = le(0xA1B2C3D4, 4) + le(2, 2) + le(4, 2) + le(0, 8) + le(options.snap_length, 4) +
                     le(options.link_type, 4);
  Micros time = options.start;
  for (const std::string& frame : frames) {
    const std::string captured = frame.substr(0, options.snap_length);
    file += le(time / imslint::kSecond, 4) + le(time % imslint::kSecond, 4) + le(captured.size(), 4) +
            le(frame.size(), 4) + captured;
    time += options.step;
  }
  return file;
}

File::File(const std::string& bytes) : path(testing::TempDir() + "imslint-XXXXXX") {
  close(mkstemp(path.data()));
  std::ofstream(path, std::ios::binary) << bytes;
}

File::~File() {
  unlink(path.c_str());
}

Result extract_files(const std::vector<std::string>& paths) {
  struct Sink final : imslint::extract::MessageSink {
    void on_message(const imslint::Envelope& envelope, imslint::sip::MessagePtr message) override {
      result.texts.emplace_back(message->text());
      result.envelopes.push_back(envelope);
      result.frames.push_back(envelope.frame);
      result.events += 'm';
    }
    void on_loss(const imslint::Loss& /*loss*/) override { result.events += 'L'; }
    Result result;
  } sink;
  sink.result.summary = imslint::extract::extract_messages(paths, {}, sink);
  for (const imslint::Notice& notice : sink.result.summary.notices)
    sink.result.notices.push_back(notice.kind);
  return std::move(sink.result);
}

Result extract_bytes(const std::string& file) {
  return extract_files({File(file).path});
}

}  // namespace recording
