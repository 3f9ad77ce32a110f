#include "rules/load/vocabulary_loader.h"

#include <algorithm>

#include "base/located.h"
#include "sip/char_class.h"

namespace imslint::rules {
namespace {

template <class Take>
void for_each_entry(const std::vector<JsonObject>& files, std::string_view list, Take take) {
  for (const JsonObject& file : files) {
    const auto entries = located([&] { return file.at(list); }, [&] { return file.objects(list); });
    for (std::size_t i = 0; i < entries.size(); ++i)
      located([&] { return file.at(list, i); }, [&] { take(entries[i]); });
  }
}

// A later definition of a name replaces the earlier one, in its place.
Definition& definition_named(std::vector<Definition>& definitions, const std::string& name) {
  const auto known = std::find_if(definitions.begin(), definitions.end(),
                                  [&](const auto& other) { return other.name == name; });
  return known == definitions.end() ? definitions.emplace_back(Definition{name}) : *known;
}

bool uses_fact_from(const Condition& condition, std::size_t index) {
  return (condition.type == Condition::Type::fact && condition.index >= index) ||
         std::any_of(condition.operands.begin(), condition.operands.end(),
                     [&](const auto& operand) { return uses_fact_from(operand, index); });
}

void add_selector(const JsonObject& json, Vocabulary& vocabulary) {
  json.allow_only({"name", "select", "text"});
  NamedSelector named{json.required_text("name"), json.required_text("text"),
                      parse_selector(json.required_text("select"), vocabulary)};
  if (!sip::is_token(named.name) || sip::header_id(named.name) != sip::HeaderId::other)
    throw InputError("a selector's name is one word, and not that of a header");
  std::erase_if(vocabulary.selectors, [&](const auto& earlier) { return earlier.name == named.name; });
  if (vocabulary.selectors.size() == Vocabulary::kMaxSelectors)
    throw InputError("there are more than 256 named selectors");
  vocabulary.selectors.push_back(std::move(named));
}

void add_readings_of(const JsonObject& file, Vocabulary& vocabulary) {
  const auto readings = file.object("readings");
  if (!readings) return;
  for (const std::string& name : readings->names()) vocabulary.readings[name] = readings->required_text(name);
}

}  // namespace

Vocabulary load_vocabulary(const std::vector<JsonObject>& files) {
  Vocabulary vocabulary;
  for_each_entry(files, "parameters", [&](const JsonObject& json) {
    json.allow_only({"name", "text"});
    const std::string name = json.required_text("name");
    if (!name.starts_with("px_")) throw InputError("a parameter's name begins with px_");
    if (std::count(vocabulary.parameters.begin(), vocabulary.parameters.end(), name) > 0) return;
    vocabulary.parameters.push_back(name);
    vocabulary.parameter_texts.push_back(json.required_text("text"));
  });
  for_each_entry(files, "selectors", [&](const JsonObject& json) { add_selector(json, vocabulary); });
  for (const JsonObject& file : files)
    located([&] { return file.at("readings"); }, [&] { add_readings_of(file, vocabulary); });
  for_each_entry(files, "capabilities", [&](const JsonObject& json) {
    json.allow_only({"name", "advertised", "text"});
    definition_named(vocabulary.capabilities, json.required_text("name")).text = json.required_text("text");
    if (vocabulary.capabilities.size() > Vocabulary::kMaxCapabilities)
      throw InputError("there are more than 64 capabilities");
  });
  for_each_entry(files, "facts", [&](const JsonObject& json) {
    json.allow_only({"name", "when", "lasts", "text"});
    // A fact is evaluated through those before it, on the stack.
    if (vocabulary.facts.size() == Vocabulary::kMaxFacts) throw InputError("there are more than 1024 facts");
    Definition& fact = definition_named(vocabulary.facts, json.required_text("name"));
    fact = {fact.name, json.required_text("when"), json.required_text("text"),
            parse_condition(json.text("when"), vocabulary, {})};
    const auto index = static_cast<std::size_t>(&fact - vocabulary.facts.data());
    if (uses_fact_from(fact.condition, index)) throw InputError("a fact may use only the facts before it");
    if (!json.flag("lasts")) return;
    if (vocabulary.lasting_facts.size() == Vocabulary::kMaxLastingFacts)
      throw InputError("more than 64 facts last for the call");
    fact.call_mark = std::uint64_t{1} << vocabulary.lasting_facts.size();
    vocabulary.lasting_facts.push_back(index);
  });
  for_each_entry(files, "capabilities", [&](const JsonObject& json) {
    Definition& capability = definition_named(vocabulary.capabilities, json.text("name"));
    capability.expression = json.text("advertised");
    capability.condition = capability.expression.empty()
                               ? Condition{Condition::Type::any}
                               : parse_condition(capability.expression, vocabulary, {});
  });
  return vocabulary;
}

}  // namespace imslint::rules
