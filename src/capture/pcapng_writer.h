#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/output_file.h"
#include "capture/frame_source.h"

namespace imslint::capture {

// Writes frames as pcapng, with one interface for each link type. libpcap writes only pcap, which has room
// for one link type.
class PcapngWriter {
 public:
  explicit PcapngWriter(OutputFile& out) : out_(out) {}

  void write(const Frame& frame);
  // Makes a file without frames a valid one.
  void finish();

 private:
  std::uint32_t interface_for(int link_type);
  void write_block(std::uint32_t type, std::string_view fields, Bytes data = {});

  OutputFile& out_;
  std::vector<int> link_types_;
};

}  // namespace imslint::capture
