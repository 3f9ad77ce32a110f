#pragma once

#include <cstddef>
#include <optional>
#include <utility>

#include "logs/line.h"

namespace imslint::logs {

// Replaces each SIP tree of tshark -V, or of Wireshark's export of dissections, by the message that it shows.
class Dissections {
 public:
  explicit Dissections(LineSink sink) : sink_(std::move(sink)) {}

  void add(Line&& line);
  void finish();

 private:
  enum class Part : std::uint8_t { outside, start, headers, body, sdp, xml };

  void add_outside(Line&& line);
  void add_item(std::string_view item, std::size_t depth, std::uint64_t number);
  void add_to_body(std::string_view item, std::size_t depth, std::uint64_t number);
  void hold(std::string_view item, std::uint64_t number);
  void release();

  LineSink sink_;
  Part part_ = Part::outside;
  std::size_t column_ = 0;    // of "Request-Line" and its siblings
  std::optional<Line> held_;  // a header that its children may complete, or XML that is being joined
  std::string rebuilt_;       // the value of a cut header, from its children
  std::string hosts_[2], ports_[2];
  bool has_shown_sip_ = false;
};

}  // namespace imslint::logs
