#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "capture/frame_source.h"
#include "net/decoder.h"

namespace imslint::extract {

// What a fallback may do with its finds, during any of its calls.
class FallbackHost {
 public:
  virtual ~FallbackHost() = default;
  // An IP packet that was found in the frame, for the fast path to go on with. Parts of it may come back
  // through decode_packet().
  virtual void decode_ip(const capture::Frame& frame, Bytes packet) = 0;
  // The same for a UDP datagram, whose data is the payload of `packet`.
  virtual void decode_datagram(const net::Packet& packet) = 0;
  // Takes the ESP packets that the fallback found.
  virtual net::PacketListener& listener() = 0;
};

// Reads what the fast path cannot. There is one for each recording. Traffic that is plainly unrelated to
// SIP is never offered, so the first call is the time to load a library.
class Fallback {
 public:
  enum class Carrier : std::uint8_t {
    sctp,       // a DATA chunk of the association has shown SIP
    websocket,  // every TCP segment of the connection, from the upgrade to "sip" or the first SIP frame
    diameter,   // over TCP or SCTP, from the first message of the Cx application on the connection
    tls,        // every TCP segment of the connection, from a ClientHello that a key log names
  };

  virtual ~Fallback() = default;
  // Opens a file that libpcap cannot read; null, with the cause in `why_not`, if this cannot either.
  // `path` is a regular file, which may be compressed.
  virtual std::unique_ptr<capture::FrameSource> open(const std::string& path, std::string& why_not) = 0;
  // A frame with a link type that the fast path does not know, or any frame with `--decoder wireshark`.
  // False if it could not be decoded; it is then counted.
  virtual bool decode_frame(const capture::Frame& frame) = 0;
  // A packet of a carrier that the fast path does not read. Copies are offered too. False as above.
  virtual bool decode_packet(const net::Packet& packet, Carrier carrier) = 0;
  // After the last frame.
  virtual void finish() = 0;
};

}  // namespace imslint::extract
