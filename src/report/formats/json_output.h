#pragma once

#include <cstdint>
#include <string_view>

#include "base/output.h"
#include "report/model/entries.h"
#include "report/model/tally.h"

namespace imslint::report {

// Streams values as JSON. Strings must be valid UTF-8.
class JsonOutput {
 public:
  // `in_html` also escapes "<", so that no string can close a script element.
  explicit JsonOutput(Output& out, bool in_html = false) : out_(out), in_html_(in_html) {}

  [[gnu::always_inline]] void raw(std::string_view json) { out_.write(json); }

  template <class T>
  void value(const T& item) {
    if constexpr (std::is_convertible_v<T, std::string_view>) {
      string(item);
    } else if constexpr (requires { scalar(item); }) {
      scalar(item);
    } else if constexpr (kIsList<T>) {
      out_.write('[');
      for (const auto& element : item) {
        if (&element != item.data()) raw(", ");
        value(element);
      }
      out_.write(']');
    } else if constexpr (requires { item.begin()->second; }) {
      out_.write('{');
      for (const auto& member : item) {
        if (&member != &*item.begin()) raw(", ");
        string(member.first);
        raw(": ");
        value(member.second);
      }
      out_.write('}');
    } else {
      object(item);
    }
  }

  // An array with one element a line. `each(add)` calls `add` with every element.
  void lines(auto&& each, std::string_view indent = "  ") {
    bool empty = true;
    each([&](const auto& element) { line(element, std::exchange(empty, false), indent); });
    end_lines(empty, indent);
  }
  void line(const auto& element, bool is_first, std::string_view indent = "  ") {
    raw(is_first ? "[\n  " : ",\n  ");
    raw(indent);
    value(element);
  }
  void end_lines(bool empty, std::string_view indent = "  ") {
    raw(empty ? "[" : "\n");
    if (!empty) raw(indent);
    out_.write(']');
  }

  template <class T>
  void lines(const std::vector<T>& elements, std::string_view indent = "  ") {
    lines(
        [&](auto&& add) {
          for (const T& element : elements) add(element);
        },
        indent);
  }

 private:
  template <class T>
  static bool is_empty(const T& item) {
    if constexpr (std::is_integral_v<T>) {
      return !item;
    } else if constexpr (requires { item.empty(); }) {
      return item.empty();
    } else {
      return false;
    }
  }

  template <class T>
  void object(const T& item) {
    bool first = true;
    T::fields(item, [&]<std::size_t size>(const char(&name)[size], const auto& field,
                                          IfEmpty if_empty = IfEmpty::keep) {
      const bool absent = if_empty != IfEmpty::keep && is_empty(field);
      if (absent && if_empty == IfEmpty::omit) return;
      if (std::exchange(first, false)) {
        raw("{\"");
      } else {
        raw(", \"");
      }
      raw({name, size - 1});
      raw("\": ");
      if (absent) {
        raw("null");
      } else {
        value(field);
      }
    });
    out_.write('}');
  }

  void string(std::string_view text);
  void scalar(bool flag) { raw(flag ? "true" : "false"); }
  void scalar(std::uint64_t number);
  void scalar(Verdict verdict) { string(rules::verdict_name(verdict)); }
  void scalar(Instant time);
  void scalar(const Delay& delay);
  void scalar(Rate rate);

  Output& out_;
  bool in_html_;
  // Messages come many to a second, so the date and time up to the fraction are kept.
  Micros second_ = -1;
  std::string time_;
};

}  // namespace imslint::report
