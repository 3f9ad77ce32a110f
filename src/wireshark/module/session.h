#pragma once

#include <epan/epan_dissect.h>
#include <epan/packet.h>

#include "wireshark/module_interface.h"

namespace imslint::wireshark {

// One frame for epan.
struct Input {
  Bytes bytes;
  std::size_t wire_length = 0;
  Micros time = 0;
  // Where `first` is null, the frame starts with this link layer.
  int encapsulation = WTAP_ENCAP_UNKNOWN;
  wtap_pseudo_header pseudo_header{};
  dissector_handle_t first = nullptr;
  Address source;  // for `first`, which comes after IP
  Address destination;
};

// epan's state is global, so a process has one session. Callers hold library_mutex().
class Session {
 public:
  // epan keeps something of every frame until it is told to forget.
  static constexpr guint32 kFramesRemembered = 20'000;

  // epan must have been started.
  static Session& instance();

  // Fills all but the payloads.
  Dissection dissect(const Input& input, FieldNames names);
  void forget();
  guint32 frames() const { return frames_; }
  // For our own dissectors.
  int protocol() const { return protocol_; }

 private:
  Session();
  static int enter(tvbuff_t* buffer, packet_info* packet, proto_tree* tree, void* data);

  epan_t* epan_ = nullptr;
  int protocol_;
  int own_encapsulation_;  // leads to Input::first
  const Input* input_ = nullptr;
  guint32 frames_ = 0;
};

Endpoint source_of(const packet_info& packet);
Endpoint destination_of(const packet_info& packet);
Transport transport_of(const packet_info& packet);

}  // namespace imslint::wireshark
