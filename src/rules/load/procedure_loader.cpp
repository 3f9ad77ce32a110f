#include "rules/load/procedure_loader.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/located.h"
#include "base/text.h"

namespace imslint::rules {
namespace {

class ProcedureLoader {
 public:
  ProcedureLoader(const std::deque<Table>& tables, const Vocabulary& vocabulary)
      : tables_(tables), vocabulary_(vocabulary) {}

  Procedure load(const JsonObject& json) {
    procedure_.table = &table_named(json.required_text("table"));
    procedure_.missing_rule = &rule_with(Check::no_step_missing, "no-step-missing");
    procedure_.unexpected_rule = &rule_with(Check::nothing_unexpected, "nothing-unexpected");
    located([&] { return json.at("calls"); }, [&] { load_calls(json); });
    const std::vector<JsonObject> steps = json.objects("steps");
    if (steps.empty()) throw InputError("\"steps\" is empty");
    for (std::size_t i = 0; i < steps.size(); ++i) {
      located([&] { return fmt::format("{}entry {} of \"steps\": ", json.at("steps", i), i + 1); },
              [&] { procedure_.steps.push_back(load_step(steps[i])); });
    }
    return std::move(procedure_);
  }

 private:
  const Table& table_named(const std::string& id) const {
    std::vector<std::string_view> known;
    for (const Table& table : tables_) {
      if (table.id == id) return table;
      known.emplace_back(table.id);
    }
    throw InputError(fmt::format("unknown table \"{}\"{}", id, suggest_nearest(id, known)));
  }

  const Rule& rule_with(Check check, std::string_view name) const {
    for (const Rule& rule : procedure_.table->rules) {
      if (rule.row->check == check) return rule;
    }
    throw InputError(
        fmt::format(R"(a procedure needs a row with the check "{}"; add {{"use": "sequence"}})", name));
  }

  void load_calls(const JsonObject& json) {
    const auto calls = json.object("calls");
    if (!calls) throw InputError("\"calls\" is missing");
    calls->allow_only({"when", "text"});
    procedure_.calls_when = calls->text("when");
    procedure_.calls = parse_condition(procedure_.calls_when, vocabulary_, {});
    procedure_.calls_text = calls->required_text("text");
  }

  std::size_t position_of(std::string_view id) const {
    for (std::size_t i = 0; i < procedure_.steps.size(); ++i) {
      if (procedure_.steps[i].id == id) return i;
    }
    return kNoStep;
  }

  std::size_t earlier_step(const JsonObject& json, std::string_view field) const {
    if (!json.has(field)) return kNoStep;
    const std::size_t position = position_of(json.text(field));
    if (position == kNoStep)
      throw InputError(fmt::format(R"("{}" names "{}", which is no earlier step)", field, json.text(field)));
    return position;
  }

  ProcedureStep load_step(const JsonObject& json) const {
    ProcedureStep step{json.required_text("step"), json.required_text("name")};
    if (position_of(step.id) != kNoStep) throw InputError(fmt::format("there are two steps {}", step.id));
    if (json.has("status")) {
      load_response(json, step);
    } else {
      load_request(json, step);
    }
    step.refers = earlier_step(json, "refers");
    step.table = &table_named(json.required_text(json.has("variant") ? "variant" : "table"));
    step.table_name = json.required_text("table");
    return step;
  }

  void load_response(const JsonObject& json, ProcedureStep& step) const {
    json.allow_only({"step", "name", "status", "answers", "optional", "refers", "table", "variant"});
    const std::uint64_t status = json.number("status").value_or(0);
    if (status < 100 || status > 299) throw InputError("\"status\" must be 100 to 299");
    step.status = static_cast<int>(status);
    step.prompt = earlier_step(json, "answers");
    if (step.prompt == kNoStep || procedure_.steps[step.prompt].status != 0)
      throw InputError("a response needs \"answers\" with the step of its request");
    step.sender = ims::peer_of(procedure_.steps[step.prompt].sender);
    step.method = procedure_.steps[step.prompt].method;
    step.optional = json.flag("optional");
  }

  void load_request(const JsonObject& json, ProcedureStep& step) const {
    json.allow_only({"step", "name", "method", "sender", "acknowledges", "after", "optional", "owed",
                     "excuse", "refers", "table", "variant"});
    step.method = json.required_text("method");
    for (char& c : step.method) c = is_alpha(c) ? static_cast<char>(c & ~0x20) : c;
    const std::string sender = lowercase(json.required_text("sender"));
    if (sender != "ue" && sender != "network") throw InputError("\"sender\" must be ue or network");
    step.sender = sender == "ue" ? Sender::ue : Sender::network;
    step.prompt = earlier_step(json, "acknowledges");
    step.after = earlier_step(json, "after");
    step.optional = json.flag("optional");
    step.owed_text = json.text("owed");
    step.owed = parse_condition(step.owed_text, vocabulary_, {});
    step.excuse = json.text("excuse");

    if (procedure_.steps.empty()) {
      if (step.method != "INVITE" || step.sender != Sender::ue)
        throw InputError("the first step must be an INVITE from the UE");
    } else if (step.method == "PRACK" || step.method == "ACK") {
      if (step.prompt == kNoStep || procedure_.steps[step.prompt].status == 0 || step.after != kNoStep)
        throw InputError(
            R"(a PRACK or ACK needs "acknowledges" with the step of a response, and no "after")");
    } else if (step.after == kNoStep || step.prompt != kNoStep) {
      throw InputError(R"(this request needs "after", and no "acknowledges")");
    }
    if (!step.owed_text.empty() && step.after == kNoStep) throw InputError(R"("owed" needs "after")");
  }

  const std::deque<Table>& tables_;
  const Vocabulary& vocabulary_;
  Procedure procedure_;
};

}  // namespace

Procedure load_procedure(const JsonObject& json, const std::deque<Table>& tables,
                         const Vocabulary& vocabulary) {
  return located([&] { return json.at(); }, [&] { return ProcedureLoader(tables, vocabulary).load(json); });
}

}  // namespace imslint::rules
