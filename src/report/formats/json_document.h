#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <string_view>

#include "base/json_reader.h"
#include "report/model/entries.h"

// For json_input.cpp alone: filling entries from JSON with a place for every fault.
namespace imslint::report {

struct JsonFault {
  std::string place;  // ".findings[3].verdict"
  std::string cause;
};

// Runs `read`, and puts `place` in front of the place of a fault.
void within(auto&& place, auto&& read) {
  try {
    read();
  } catch (JsonFault& fault) {
    fault.place.insert(0, place());
    throw;
  }
}

void expect(bool holds, std::string_view what);
std::string_view string_from(const JsonValue& json);
Verdict verdict_from(const JsonValue& json);
Instant instant_from(const JsonValue& json);
Delay delay_from(const JsonValue& json);

// The views in `value` point into `json`.
template <class T>
void read_value(const JsonValue& json, T& value);

template <class T>
void read_member(const JsonValue& object, std::string_view name, T& value, IfEmpty if_empty = IfEmpty::keep) {
  const auto member = object.find(name);
  if (if_empty != IfEmpty::keep && (member == object.end() || member->is_null())) return;
  if (member == object.end()) throw JsonFault{"", "\"" + std::string(name) + "\" is missing"};
  within([&] { return "." + std::string(name); }, [&] { read_value(*member, value); });
}

template <class T>
void read_value(const JsonValue& json, T& value) {
  if constexpr (std::is_convertible_v<T, std::string_view>) {
    value = string_from(json);
  } else if constexpr (std::is_same_v<T, bool>) {
    expect(json.is_boolean(), "true or false");
    value = json.get<bool>();
  } else if constexpr (std::is_same_v<T, std::uint64_t>) {
    expect(json.is_number_unsigned(), "a whole number");
    value = json.get<std::uint64_t>();
  } else if constexpr (std::is_same_v<T, Verdict>) {
    value = verdict_from(json);
  } else if constexpr (std::is_same_v<T, Instant>) {
    value = instant_from(json);
  } else if constexpr (std::is_same_v<T, Delay>) {
    value = delay_from(json);
  } else if constexpr (kIsList<T>) {
    expect(json.is_array(), "a list");
    for (const JsonValue& element : json) {
      within([&] { return "[" + std::to_string(value.size() - 1) + "]"; },
             [&] { read_value(element, value.emplace_back()); });
    }
  } else if constexpr (kIsNamed<T>) {
    expect(json.is_object(), "an object");
    for (auto member = json.begin(); member != json.end(); ++member) {
      value.emplace_back().first = member.key();
      within([&] { return "." + member.key(); }, [&] { read_value(*member, value.back().second); });
    }
  } else {
    expect(json.is_object(), "an object");
    T::fields(value, [&](std::string_view name, auto& field, IfEmpty if_empty = IfEmpty::keep) {
      read_member(json, name, field, if_empty);
    });
  }
}

}  // namespace imslint::report
