#pragma once

#include <epan/epan_dissect.h>
#include <epan/packet.h>

#include <mutex>
#include <vector>

#include "wireshark/module_interface.h"

namespace imslint::wireshark {

// epan's state is global, so a process has one session, and a caller holds `mutex` throughout.
class Session {
 public:
  // epan must have been started.
  static Session& instance();

  std::vector<Field> dissect(const char* dissector, Bytes pdu, std::span<const char* const> names);

  std::mutex mutex;

 private:
  Session();
  static int enter(tvbuff_t* buffer, packet_info* packet, proto_tree* tree, void* data);
  void forget();

  epan_t* epan_ = nullptr;
  int own_link_type_ = 0;  // frames of this type go to `first_`
  dissector_handle_t first_ = nullptr;
  guint32 dissected_ = 0;  // since epan last forgot
};

}  // namespace imslint::wireshark
