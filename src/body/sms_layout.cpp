#include "body/sms_layout.h"

#include <fmt/core.h>

namespace imslint::body {
namespace {

using Kind = SmsElement::Kind;

// TS 24.011 8.2.2. Bit 0 of the message type is set towards the UE.
enum class RpMessage { data, ack, error, smma };

constexpr std::uint8_t kLastRpType = 6;
constexpr std::uint8_t kUserDataTag = 0x41;
constexpr std::size_t kLongestRpAddress = 11;
constexpr std::size_t kLongestRpCause = 2;
constexpr std::size_t kMostTpDigits = 20;
constexpr std::size_t kTimeOctets = 7;

// The most octets of TP-UD, by TPDU. TP-FCS takes one from a report.
constexpr std::size_t kMessageRoom = 140;
constexpr std::size_t kDeliverReportRoom = 159;
constexpr std::size_t kSubmitReportRoom = 152;
constexpr std::size_t kStatusReportRoom = 143;

enum class Alphabet { septets, octets, ucs2 };

// TS 23.038 4. Reserved codings count as the default alphabet.
Alphabet alphabet_of(std::uint8_t dcs) {
  if (dcs >> 4 == 0xF) return (dcs & 0x04) != 0 ? Alphabet::octets : Alphabet::septets;
  if (dcs >> 4 == 0xE) return Alphabet::ucs2;
  if (dcs >= 0x80) return Alphabet::septets;
  const bool compressed = (dcs & 0x20) != 0;
  if (compressed || (dcs & 0x0C) == 0x04) return Alphabet::octets;
  return (dcs & 0x0C) == 0x08 ? Alphabet::ucs2 : Alphabet::septets;
}

// After the first fault every read gives zero or nothing, so the grammar below needs no checks of its own.
class SmsWalker {
 public:
  explicit SmsWalker(Bytes pdu) : rest_(pdu) {}

  SmsLayout walk() {
    const std::uint8_t type = octet("RP-Message-Type");
    if (type > kLastRpType) fault(fmt::format("RP-Message-Type {} is reserved", type));
    const auto message = static_cast<RpMessage>(type >> 1 & 3);
    octet("RP-Message-Reference");
    if (message == RpMessage::data) {
      counted("RP-Originator-Address", Kind::address, 0, kLongestRpAddress);
      counted("RP-Destination-Address", Kind::address, 0, kLongestRpAddress);
    } else if (message == RpMessage::error) {
      counted("RP-Cause", Kind::flags, 1, kLongestRpCause);
    }
    if (message == RpMessage::data || (message != RpMessage::smma && take_user_data_tag())) {
      const Bytes user_data = counted("RP-User-Data", Kind::data, 1, UINT8_MAX);
      const Bytes after = rest_;
      rest_ = user_data;
      tpdu(message, (type & 1) != 0);
      rest_ = after;
    }
    expect_end("RP message");
    return std::move(layout_);
  }

 private:
  void fault(std::string text) {
    if (layout_.error.empty()) layout_.error = std::move(text);
  }

  Bytes take(std::string_view name, std::size_t size) {
    if (size > rest_.size()) {
      fault(rest_.empty() ? fmt::format("{} is missing", name)
                          : fmt::format("{} needs {} octets and has {}", name, size, rest_.size()));
    }
    if (!layout_.error.empty()) return {};
    const Bytes taken = rest_.first(size);
    rest_ = rest_.subspan(size);
    return taken;
  }

  Bytes element(std::string_view name, Kind kind, std::size_t size) {
    const Bytes value = take(name, size);
    if (layout_.error.empty()) layout_.elements.push_back({name, kind, value});
    return value;
  }

  static std::uint8_t first_of(Bytes bytes) { return bytes.empty() ? 0 : bytes[0]; }

  std::uint8_t octet(std::string_view name) { return first_of(element(name, Kind::octet, 1)); }

  Bytes counted(std::string_view name, Kind kind, std::size_t least, std::size_t most) {
    const std::size_t size = first_of(take(name, 1));
    if (size < least || size > most) fault(fmt::format("{} cannot have {} octets", name, size));
    return element(name, kind, size);
  }

  bool take_user_data_tag() {
    if (first_of(rest_) != kUserDataTag) return false;
    rest_ = rest_.subspan(1);
    return true;
  }

  void expect_end(std::string_view what) {
    if (!rest_.empty()) fault(fmt::format("{} stray octet(s) follow the {}", rest_.size(), what));
  }

  void tpdu(RpMessage carrier, bool to_ue) {
    first_octet_ = first_of(element("TP-MTI", Kind::flags, 1));
    const int type = first_octet_ & 3;
    if (carrier != RpMessage::data && type == (to_ue ? 1 : 0)) {
      report(carrier == RpMessage::error, to_ue);
    } else if (carrier == RpMessage::data && type == (to_ue ? 0 : 1)) {
      to_ue ? deliver() : submit();
    } else if (carrier == RpMessage::data && type == 2) {
      to_ue ? status_report() : command();
    } else {
      fault(fmt::format("a TPDU with TP-MTI {} does not belong in this type of RP message", type));
    }
    expect_end("TPDU");
  }

  void deliver() {
    address("TP-OA");
    octet("TP-PID");
    const std::uint8_t dcs = octet("TP-DCS");
    element("TP-SCTS", Kind::time, kTimeOctets);
    user_data(dcs, kMessageRoom);
  }

  void submit() {
    octet("TP-MR");
    address("TP-DA");
    octet("TP-PID");
    const std::uint8_t dcs = octet("TP-DCS");
    const int format = first_octet_ >> 3 & 3;  // TS 23.040 9.2.3.3: none, enhanced, relative, absolute
    if (format == 1) element("TP-VP", Kind::data, kTimeOctets);
    if (format == 2) octet("TP-VP");
    if (format == 3) element("TP-VP", Kind::time, kTimeOctets);
    user_data(dcs, kMessageRoom);
  }

  void report(bool failed, bool to_ue) {
    if (failed) octet("TP-FCS");
    const std::uint8_t present = parameter_indicator();
    if (to_ue) element("TP-SCTS", Kind::time, kTimeOctets);
    optional_parameters(present, (to_ue ? kSubmitReportRoom : kDeliverReportRoom) - (failed ? 1 : 0));
  }

  void status_report() {
    octet("TP-MR");
    address("TP-RA");
    element("TP-SCTS", Kind::time, kTimeOctets);
    element("TP-DT", Kind::time, kTimeOctets);
    octet("TP-ST");
    if (!rest_.empty()) optional_parameters(parameter_indicator(), kStatusReportRoom);
  }

  void command() {
    for (const char* name : {"TP-MR", "TP-PID", "TP-CT", "TP-MN"}) octet(name);
    address("TP-DA");
    const std::size_t size = octet("TP-CDL");
    if (size > 0) element("TP-CD", Kind::data, size);
  }

  // TS 23.040 9.1.2.5: the length counts digits, and leaves out the type of address.
  void address(std::string_view name) {
    const std::size_t digits = first_of(take(name, 1));
    if (digits > kMostTpDigits) fault(fmt::format("{} cannot have {} digits", name, digits));
    take(name, 1);
    element(name, Kind::address, (digits + 1) / 2);
  }

  std::uint8_t parameter_indicator() {
    const std::uint8_t present = octet("TP-PI");
    for (std::uint8_t last = present; (last & 0x80) != 0;) last = first_of(take("TP-PI", 1));
    return present;
  }

  void optional_parameters(std::uint8_t present, std::size_t room) {
    if ((present & 1) != 0) octet("TP-PID");
    const std::uint8_t dcs = (present & 2) != 0 ? octet("TP-DCS") : 0;
    const bool has_unknown_parameters = present > 7;  // TS 23.040 9.2.3.27: they follow TP-UD
    if ((present & 4) != 0) user_data(dcs, room, has_unknown_parameters);
    if (has_unknown_parameters) rest_ = {};
  }

  void user_data(std::uint8_t dcs, std::size_t room, bool more_may_follow = false) {
    const Alphabet alphabet = alphabet_of(dcs);
    const std::size_t length = octet("TP-UDL");
    const std::size_t bits = length * (alphabet == Alphabet::septets ? 7 : 8);
    const std::size_t size = (bits + 7) / 8;
    if (size > rest_.size() || (size < rest_.size() && !more_may_follow)) {
      fault(fmt::format("TP-UDL {} calls for {} octets of TP-UD, and there are {}", length, size,
                        rest_.size()));
    }
    if (size > room) fault(fmt::format("TP-UD has {} octets, and at most {} fit", size, room));
    const Bytes data = size > 0 ? element("TP-UD", Kind::data, size) : Bytes();
    if (!layout_.error.empty()) return;

    const std::size_t header = (first_octet_ & 0x40) != 0 ? first_of(data) + 1U : 0;
    if (header * 8 > bits) return fault("the user data header is longer than TP-UD");
    std::size_t at = 1;
    while (at + 2 <= header) at += 2U + data[at + 1];
    if (header > 0 && at != header) fault("the elements of the user data header do not add up to its length");
    if (alphabet == Alphabet::ucs2 && (size - header) % 2 != 0) fault("TP-UD ends in half a UCS-2 character");
  }

  Bytes rest_;
  SmsLayout layout_;
  std::uint8_t first_octet_ = 0;
};

}  // namespace

SmsLayout lay_out_sms(Bytes pdu) {
  return SmsWalker(pdu).walk();
}

}  // namespace imslint::body
