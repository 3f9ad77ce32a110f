#include "rules/explain/row_text.h"

#include <fmt/core.h>

namespace imslint::rules {

std::string demand_of(const Row& row) {
  if (row.check == Check::none) return "not judged";
  if (row.check == Check::avoids) {
    const ims::Term& lapse = ims::lapse_terms()[static_cast<std::size_t>(row.lapse)];
    return fmt::format("avoids {}: {}", lapse.name, lapse.meaning);
  }
  if (row.check >= Check::well_formed) return row.check_name;
  std::string text = row.each ? fmt::format("for each {}: ", row.each->text) : "";
  if (row.check == Check::holds) return text + row.values.front();
  text += fmt::format("{}{} {}", row.select.text, row.optional ? ", if any," : "", row.check_name);
  const bool takes_all = row.check == Check::includes || row.check == Check::echoes;
  std::string_view separator = " ";
  for (const std::string& value : row.values) {
    text += fmt::format("{}\"{}\"", separator, value);
    separator = row.check == Check::range ? " to " : takes_all ? ", " : " or ";
  }
  for (const Selector& selector : row.from) {
    text += fmt::format("{}{{{}}}", separator, selector.text);
    separator = " or ";
  }
  return text;
}

std::string scope_of(const Rule& rule) {
  std::string text = rule.when_text;
  const auto add = [&](const std::string& part) { text += (text.empty() ? "" : "; ") + part; };
  if (rule.lab_only) add("lab mode");
  if (rule.release != 0) add(fmt::format("from Release {}", rule.release));
  return text;
}

}  // namespace imslint::rules
