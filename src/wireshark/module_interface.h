#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/bytes.h"
#include "base/envelope.h"
#include "capture/frame_source.h"
#include "net/packet.h"

// All that passes between the program and the module. Any thread may call the module: it serialises.
namespace imslint::wireshark {

// Wireshark's display filter names of the fields that are wanted.
using FieldNames = std::span<const char* const>;

struct Field {
  std::size_t index = 0;   // into the names that were asked for
  std::size_t offset = 0;  // into the PDU
  // A number in decimal, a string, or raw bytes. For a protocol, all the bytes from its start on.
  std::string value;
};

// A payload that was taken from epan before Wireshark's own dissector for it could drop or repair it.
struct Payload {
  enum class Kind : std::uint8_t { sip, esp, modem_log, tls_clear_text };

  Kind kind = Kind::sip;
  std::string bytes;
  bool cut = false;  // the capture holds only its start
  Endpoint source;
  Endpoint destination;
  Transport transport = Transport::unknown;
};

struct Dissection {
  std::vector<Field> fields;  // in the order of Wireshark's tree
  std::vector<Payload> payloads;
  Endpoint source;  // the innermost, as far as known
  Endpoint destination;
  Transport transport = Transport::unknown;
};

// The next SIP message in a piece of a TCP stream.
struct StreamMessage {
  std::size_t start = 0;
  std::optional<std::size_t> size;  // nothing until all of it is there
  bool too_long = false;            // to wait for more
};

// The program's own tests, so that both decoders agree on what is SIP. They run inside epan.
struct Recogniser {
  std::optional<Payload::Kind> (*datagram)(Bytes payload, std::uint16_t source_port, std::uint16_t port);
  std::optional<StreamMessage> (*stream)(Bytes bytes);
  bool (*websocket_frame)(Bytes bytes);
};

// What a TCP connection or SCTP association is known to carry.
enum class Content : std::uint8_t { unknown, websocket, diameter, tls };

// Decodes the packets of one recording, and joins fragments and segments from one call to the next.
class Decoder {
 public:
  virtual ~Decoder() = default;
  // Nothing if Wireshark does not know the link type.
  virtual std::optional<Dissection> decode(const capture::Frame& frame, FieldNames names) = 0;
  // The same, but UDP, TCP and SCTP are left alone.
  virtual std::optional<Dissection> decode_link(const capture::Frame& frame, FieldNames names) = 0;
  virtual Dissection decode(const net::Packet& packet, Content content, FieldNames names) = 0;
  // Lines of a TLS key log, for a handshake that is about to be decoded.
  virtual void add_tls_keys(std::string_view key_log) = 0;
};

struct OpenedFile {
  std::unique_ptr<capture::FrameSource> frames;
  std::string format;  // libwiretap's description
  std::string error;   // why there are no frames, unless the format is simply unknown
};

class Module {
 public:
  // Does not start epan.
  virtual std::string version() const = 0;
  // Does not start epan.
  virtual OpenedFile open(const std::string& path) = 0;
  // Starts epan, which the calls below need, if this is the first call. Returns why that failed, or nothing.
  virtual std::string start() = 0;
  // Runs one dissector on a whole PDU.
  virtual std::vector<Field> dissect(const char* dissector, Bytes pdu, FieldNames names) = 0;
  // epan's state is global, so this waits until the decoder of any other recording is gone.
  virtual std::unique_ptr<Decoder> new_decoder(const Recogniser& recogniser) = 0;

 protected:
  ~Module() = default;
};

// The module's one entry point. It gives null to a program of another version.
using ModuleEntry = Module* (*)(const char* program_version);
constexpr const char* kModuleEntry = "imslint_wireshark_module";

}  // namespace imslint::wireshark
