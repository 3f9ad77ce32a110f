#pragma once

#include <cstdint>
#include <initializer_list>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/output_file.h"
#include "capture/frame_source.h"
#include "capture/pcapng_block.h"

namespace imslint::capture {

// Writes pcapng. What was read from pcapng keeps its sections, interfaces, times and comments. libpcap writes
// only pcap, which has room for one link type.
class PcapngWriter {
 public:
  explicit PcapngWriter(OutputFile& out) : out_(out) {}

  // A block that is no packet. ESP secrets are left out.
  void copy(const PcapngBlock& block);
  // `frame` takes the place of the packet in `origin`, and may have other bytes and another link type.
  void write(const Frame& frame, const PcapngBlock& origin);
  // A frame from a file of another format.
  void write(const Frame& frame);
  // Goes to the next frame that is written.
  void add_comment(std::string_view text);
  // Makes a file without frames a valid one.
  void finish();

 private:
  struct CopiedInterface {
    std::uint32_t id = 0;  // in the output
    std::string options;
    std::map<int, std::uint32_t> ids_by_link_type;
  };

  std::string number(std::uint64_t value, int bytes) const;
  std::string words(std::initializer_list<std::uint64_t> values) const;
  void write_block(std::uint32_t type, std::string_view fields, Bytes data = {},
                   std::string_view options = {});
  void begin_section(bool is_big_endian, std::string_view options);
  void begin_own_section();
  std::uint32_t id_for(CopiedInterface& interface, int link_type);
  void write_packet(const Frame& frame, CopiedInterface& interface, std::uint64_t ticks,
                    std::string_view options);

  OutputFile& out_;
  std::vector<std::string> comments_;
  bool has_section_ = false;
  bool is_big_endian_ = false;
  std::uint32_t next_id_ = 0;
  std::vector<CopiedInterface> interfaces_;  // by their number in the input
  std::optional<CopiedInterface> own_;       // in a section that was not copied
};

}  // namespace imslint::capture
