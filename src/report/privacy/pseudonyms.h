#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <unordered_map>
#include <unordered_set>

#include "report/privacy/personal_data.h"

namespace imslint::report {

// Replaces personal data so that equal values stay equal and different ones stay different. Pseudonyms are
// numbered in the order of first use, so nothing of a value can be worked out from its pseudonym.
class Pseudonyms {
 public:
  // Notes the names, numbers and places in `text`, so that they are also found where they stand alone.
  void learn(std::string_view text);
  void learn(const PersonalData& data);

  std::string replace(std::string_view text);
  std::string replace(const PersonalData& data);

 private:
  std::uint64_t ordinal(std::string_view kind, std::string_view value);
  std::string word_for(PersonalData::Kind kind, std::string_view word);
  std::string number_for(std::string_view number);
  bool is_personal_number(std::string_view number) const;
  void replace_by_form(std::string_view text, std::string& out);
  // Each appends the replacement for what starts `text`, and returns its length; 0 if it is none of theirs.
  std::size_t take_address(std::string_view text, std::string& out);
  std::size_t take_device_id(std::string_view text, std::string& out);
  std::size_t take_known_word(std::string_view text, std::string& out);
  std::size_t take_number(std::string_view text, std::string& out);

  std::map<std::string_view, std::unordered_map<std::string, std::uint64_t>> ordinals_;
  std::map<std::string, PersonalData::Kind, std::less<>> words_;
  std::unordered_set<std::string> number_endings_;
};

}  // namespace imslint::report
