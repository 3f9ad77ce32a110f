#pragma once

#include <gmock/gmock.h>

#include <cstdint>
#include <string>
#include <vector>

#include "extract/extractor.h"

// Builds packets and capture files byte by byte, and runs the extractor on them.
namespace recording {

using imslint::kSecond;
using imslint::Micros;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

std::string be(std::uint64_t value, int bytes);
std::string le(std::uint64_t value, int bytes);

struct Hosts {
  std::string source = "192.0.2.1";
  std::string destination = "192.0.2.9";
  Hosts reversed() const { return {destination, source}; }
};
inline const Hosts kUp;
inline const Hosts kDown = kUp.reversed();
inline const Hosts kUp6{"2001:db8::1", "2001:db8::9"};
inline const Hosts kOuter{"198.51.100.1", "198.51.100.2"};

enum TcpFlags : std::uint8_t { kFin = 1, kSyn = 2, kPush = 8, kAck = 16 };

std::string ip(const Hosts& hosts, int protocol, const std::string& payload);
// `size` is a multiple of 8.
std::vector<std::string> fragments(const Hosts& hosts, int protocol, const std::string& payload,
                                   std::size_t size, int id = 7);
std::string udp(const std::string& data, int port = 5060, int source_port = 40000);
std::string tcp(int source_port, int port, std::uint32_t sequence, std::uint32_t acknowledged, int flags,
                const std::string& data);
std::string null_esp(std::uint32_t spi, std::uint32_t number, int protocol, const std::string& payload);
std::string gtp(const std::string& packet);
std::string ethernet(int type, const std::string& payload);
inline std::string datagram(const std::string& data, const Hosts& hosts = kUp) {
  return ip(hosts, 17, udp(data));
}

// One TCP connection with true sequence and acknowledgement numbers, on a port that is not SIP's.
struct Connection {
  std::uint32_t next[2] = {1000, 900'000'000};
  int port = 41000;
  bool has_true_acknowledgements = true;
  std::uint32_t spi = 0;  // if set, in NULL ESP
  std::uint32_t esp_numbers[2] = {};

  std::string send(int side, const std::string& data, int flags = kPush | kAck);
  std::string up(const std::string& data, int flags = kPush | kAck) { return send(0, data, flags); }
  std::string down(const std::string& data, int flags = kPush | kAck) { return send(1, data, flags); }
  std::string syn() { return up("", kSyn); }
  std::string syn_ack() { return down("", kSyn | kAck); }
};

inline const std::string kSdp =
    "v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 192.0.2.1\r\nt=0 0\r\nm=audio 4000 RTP/AVP 0\r\n";

// `tail` is the headers about the body, the blank line and the body.
std::string request(int cseq, const std::string& tail = "Content-Length: 0\r\n\r\n");
std::string response(int cseq);
std::string with_body(const std::string& type, const std::string& body, int length_error = 0);
inline std::string invite(int cseq, int length_error = 0) {
  return request(cseq, with_body("application/sdp", kSdp, length_error));
}

constexpr int kRawIp = 101;
struct PcapOptions {
  int link_type = kRawIp;
  Micros start = 1'600'000'000 * imslint::kSecond;
  Micros step = 1000;
  std::size_t snap_length = 262144;
};
std::string pcap(const std::vector<std::string>& frames, const PcapOptions& options = {});

// A file that is deleted with this object.
struct File {
  explicit File(const std::string& bytes);
  ~File();
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  std::string path;
};

struct Result {
  imslint::CaptureSummary summary;
  std::vector<std::string> texts;
  std::vector<imslint::Envelope> envelopes;
  std::vector<std::uint64_t> frames;
  std::string events;                // in order: "m" for a message and "L" for a loss
  std::vector<std::string> notices;  // their kinds
};

Result extract_files(const std::vector<std::string>& paths);
Result extract_bytes(const std::string& file);
inline Result extract(const std::vector<std::string>& frames, const PcapOptions& options = {}) {
  return extract_bytes(pcap(frames, options));
}

}  // namespace recording
