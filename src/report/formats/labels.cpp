#include "report/formats/labels.h"

#include <fmt/core.h>

#include "report/privacy/printable.h"

#include "base/text.h"
#include "report/privacy/printable.h"

namespace imslint::report {

std::string message_label(const MessageEntry& message) {
  std::string_view rest = message.start_line;
  const std::string_view first = take_word(rest);
  if (!istarts_with(first, "SIP/")) return shorten(first, 32);
  std::string label = shorten(one_line(trim(rest)), 32);
  if (!message.method.empty()) label += fmt::format(" ({})", shorten(one_line(message.method), 16));
  return label;
}

std::string counted(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string frame_list(const std::vector<std::uint64_t>& frames) {
  std::string list;
  for (const std::uint64_t frame : frames) {
    list += !list.empty() ? ", " : frames.size() == 1 ? "frame " : "frames ";
    list += std::to_string(frame);
  }
  return list;
}

std::string milliseconds(Micros delay) {
  std::string text = std::to_string(delay);
  if (text.size() < 4) text.insert(0, 4 - text.size(), '0');
  return text.insert(text.size() - 3, 1, '.');
}

std::string_view side_label(std::string_view side) {
  return side == "ue" ? "points to the UE" : side == "network" ? "points to the network" : "side unknown";
}

std::vector<std::string> assumption_labels(const UeEntry& ue) {
  std::vector<std::string> lines;
  for (const SecurityEntry& security : ue.security) {
    lines.push_back(fmt::format("security mechanism{}: {}, {}",
                                lines.empty() ? "" : fmt::format(" from frame {}", security.frame),
                                security.mechanism == "ipsec"    ? "IMS AKA with IPsec"
                                : security.mechanism == "digest" ? "SIP Digest"
                                                                 : "GIBA (early IMS security)",
                                security.source == "profile" ? "as the profile says"
                                : security.source == "trace" ? "as the trace shows"
                                                             : "assumed as nothing shows another"));
  }
  std::string inferred;
  for (const InferredEntry& value : ue.inferred) {
    inferred +=
        fmt::format("{}{} {}(frame {})", inferred.empty() ? "" : ", ", value.name,
                    value.name == "security-server" ? "" : shorten(value.value, 80) + " ", value.frame);
  }
  if (!inferred.empty()) lines.push_back("inferred, as the registration is not in the capture: " + inferred);
  return lines;
}

std::string media_label(const MediaEntry& stream) {
  std::string text = fmt::format("{} {}: {}, {} lost", stream.direction, std::string_view(stream.type),
                                 counted(stream.packets, "packet"), stream.lost);
  if (stream.jitter) text += fmt::format(", jitter {:.1f} ms", static_cast<double>(*stream.jitter) / 1000);
  if (stream.longest_gap) text += fmt::format(", longest gap {} ms", (*stream.longest_gap + 500) / 1000);
  return text;
}

std::string waiver_label(const Waiver& waiver) {
  std::string label = waiver.rule;
  if (!waiver.ue.empty()) label += " for UE " + waiver.ue;
  if (!waiver.model.empty()) label += " for model " + waiver.model;
  return one_line(label);
}

}  // namespace imslint::report
