#include "rules/load/procedure_loader.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/located.h"
#include "base/text.h"

namespace imslint::rules {
namespace {

// Keeps the sums in microseconds far from overflowing.
constexpr std::uint64_t kLargestBoundFigure = 1'000'000;

class ProcedureLoader {
 public:
  ProcedureLoader(const std::vector<JsonObject>& files, const std::deque<Table>& tables,
                  const Vocabulary& vocabulary)
      : files_(files), tables_(tables), vocabulary_(vocabulary) {}

  Procedure load(const JsonObject& json) {
    procedure_.table = &table_named(json.required_text("table"));
    find_rules();
    const auto calls = located([&] { return json.at("calls"); }, [&] { return load_calls(json); });
    load_steps(json, false);
    procedure_.open_after = earlier_step(calls, "open-after");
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

  void find_rules() {
    for (const Rule& rule : procedure_.table->rules) {
      if (rule.row->check == Check::no_step_missing) procedure_.missing_rule = &rule;
      if (rule.row->check == Check::nothing_unexpected) procedure_.unexpected_rule = &rule;
    }
    if (!procedure_.missing_rule)
      throw InputError(
          R"(a procedure needs a row with the check "no-step-missing"; add {"use": "sequence"})");
    if (!procedure_.unexpected_rule) procedure_.unexpected_rule = procedure_.missing_rule;
  }

  Clause clause(const JsonObject& json, std::string_view field) const {
    return {json.text(field), parse_condition(json.text(field), vocabulary_, {})};
  }

  // "true" is a condition that always holds.
  std::optional<Clause> optional_clause(const JsonObject& json, std::string_view field) const {
    if (!json.has(field) || json.text(field) == "false") return std::nullopt;
    return json.text(field) == "true" ? Clause{} : clause(json, field);
  }

  JsonObject load_calls(const JsonObject& json) {
    const auto calls = json.object("calls");
    if (!calls) throw InputError("\"calls\" is missing");
    calls->allow_only({"when", "text", "provoke", "priority", "by-name", "steps-only", "open-after", "until",
                       "unless", "allows"});
    procedure_.covers = clause(*calls, "when");
    procedure_.covers_text = calls->required_text("text");
    procedure_.provoke = calls->text("provoke");
    procedure_.priority = calls->number("priority").value_or(0);
    procedure_.by_name = optional_clause(*calls, "by-name");
    procedure_.steps_only = calls->flag("steps-only");
    procedure_.until = optional_clause(*calls, "until");
    procedure_.unless = optional_clause(*calls, "unless");
    procedure_.allows = optional_clause(*calls, "allows");
    return *calls;
  }

  void load_steps(const JsonObject& json, bool is_borrowed) {
    const std::vector<JsonObject> steps = json.objects("steps");
    if (steps.empty()) throw InputError("\"steps\" is empty");
    for (std::size_t i = 0; i < steps.size(); ++i) {
      located([&] { return fmt::format("{}entry {} of \"steps\": ", json.at("steps", i), i + 1); },
              [&] {
                if (!steps[i].has("use")) return procedure_.steps.push_back(load_step(steps[i]));
                if (is_borrowed) throw InputError("a procedure that is used must not use another");
                borrow_steps(steps[i]);
              });
    }
  }

  void borrow_steps(const JsonObject& json) {
    json.allow_only({"use", "marks"});
    const auto lender = std::find_if(files_.rbegin(), files_.rend(), [&](const JsonObject& file) {
      return file.has("steps") && file.text("table") == json.text("use");
    });
    if (lender == files_.rend()) throw InputError(fmt::format("unknown procedure \"{}\"", json.text("use")));
    load_steps(*lender, true);
    const auto marks = json.object("marks");
    for (const std::string& id : marks ? marks->names() : std::vector<std::string>()) {
      if (position_of(id) == kNoStep)
        throw InputError(fmt::format(R"("marks" names "{}", which is no step)", id));
      procedure_.steps[position_of(id)].marks = optional_clause(*marks, id);
    }
    if (!procedure_.steps_only) return;
    for (ProcedureStep& step : procedure_.steps) {
      step.table = nullptr;
      step.table_name.clear();
    }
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
    json.allow_only({"step",     "name",    "method",       "sender", "status",     "answers", "acknowledges",
                     "after",    "refers",  "when",         "marks",  "optional",   "bench",   "begins",
                     "any-call", "claims",  "owed",         "excuse", "not-before", "opens",   "due",
                     "table",    "variant", "variant-when", "until"});
    ProcedureStep step{json.required_text("step"), json.required_text("name")};
    if (position_of(step.id) != kNoStep) throw InputError(fmt::format("there are two steps {}", step.id));
    step.after = earlier_step(json, "after");
    step.refers = earlier_step(json, "refers");
    if (json.has("status")) {
      load_response(json, step);
    } else {
      load_request(json, step);
    }
    step.when = clause(json, "when");
    step.marks = optional_clause(json, "marks");
    step.until = optional_clause(json, "until");
    step.optional = json.flag("optional");
    step.bench |= json.flag("bench");
    step.begins = procedure_.steps.empty() || json.flag("begins");
    step.claims = json.flag("claims");
    step.owed = clause(json, "owed");
    step.excuse = json.text("excuse");
    load_bounds(json, "opens", TimeBound::Edge::opens, step);
    load_bounds(json, "not-before", TimeBound::Edge::not_before, step);
    load_bounds(json, "due", TimeBound::Edge::due, step);
    if (step.after == kNoStep && !step.owed.text.empty()) throw InputError(R"("owed" needs "after")");
    if (step.after == kNoStep && !step.bounds.empty()) throw InputError(R"(a time needs "after")");
    if (step.after == kNoStep && step.until) throw InputError(R"("until" needs "after")");
    step.table_name = json.text("table");
    if (json.has("table") || json.has("variant"))
      step.table = &table_named(json.required_text(json.has("variant") ? "variant" : "table"));
    step.table_when = clause(json, "variant-when");
    return step;
  }

  static void load_origin(const JsonObject& json, ProcedureStep& step) {
    step.methods = json.texts("method");
    if (step.methods.empty()) throw InputError("\"method\" is missing");
    for (std::string& method : step.methods) {
      for (char& c : method) c = is_alpha(c) ? static_cast<char>(c & ~0x20) : c;
    }
    const std::string sender = lowercase(json.required_text("sender"));
    if (sender != "ue" && sender != "network") throw InputError("\"sender\" must be ue or network");
    step.sender = sender == "ue" ? Sender::ue : Sender::network;
  }

  void load_response(const JsonObject& json, ProcedureStep& step) const {
    const std::uint64_t status = json.number("status").value_or(0);
    if (status < 100 || status > 699) throw InputError("\"status\" must be 100 to 699");
    step.status = static_cast<int>(status);
    step.prompt = earlier_step(json, "answers");
    if (procedure_.steps.empty()) return load_origin(json, step);
    if (step.prompt == kNoStep || procedure_.steps[step.prompt].status != 0)
      throw InputError("a response needs \"answers\" with the step of its request");
    step.sender = ims::peer_of(procedure_.steps[step.prompt].sender);
    step.methods = procedure_.steps[step.prompt].methods;
    // A 183 carries the answer. Any other provisional response only tells of progress.
    step.bench = step.sender == Sender::network && status < 200 && status != 183;
  }

  void load_request(const JsonObject& json, ProcedureStep& step) const {
    load_origin(json, step);
    step.prompt = earlier_step(json, "acknowledges");
    step.any_call = json.flag("any-call");
    if (step.has_method("PRACK") || step.has_method("ACK")) {
      if (step.prompt == kNoStep || procedure_.steps[step.prompt].status == 0 || step.after != kNoStep)
        throw InputError(
            R"(a PRACK or ACK needs "acknowledges" with the step of a response, and no "after")");
    } else if (!procedure_.steps.empty() && (step.after == kNoStep || step.prompt != kNoStep)) {
      throw InputError(R"(this request needs "after", and no "acknowledges")");
    }
  }

  void load_bounds(const JsonObject& owner, std::string_view field, TimeBound::Edge edge,
                   ProcedureStep& step) const {
    for (const JsonObject& json : owner.objects(field)) {
      json.allow_only({"when", "from", "percent", "plus", "minus", "text", "excuse", "known-as"});
      const auto figure = [&](std::string_view name, std::uint64_t fallback) {
        const std::uint64_t value = json.number(name).value_or(fallback);
        if (value > kLargestBoundFigure) throw InputError(fmt::format("\"{}\" is too large", name));
        return value;
      };
      TimeBound& bound = step.bounds.emplace_back(TimeBound{edge, clause(json, "when")});
      for (const std::string& text : json.texts("from"))
        bound.from.push_back(parse_selector(text, vocabulary_));
      bound.percent = std::min<std::uint64_t>(figure("percent", 100), 1000);
      bound.plus = figure("plus", 0);
      bound.minus = figure("minus", 0);
      bound.text = json.required_text("text");
      bound.excuse = json.text("excuse");
      bound.known_as = json.text("known-as");
    }
  }

  const std::vector<JsonObject>& files_;
  const std::deque<Table>& tables_;
  const Vocabulary& vocabulary_;
  Procedure procedure_;
};

// 9.2 comes before 10.1, and the clauses of one specification before the next.
auto clause_order(const Procedure& procedure) {
  std::vector<std::tuple<bool, std::uint64_t, std::string_view>> parts;
  for (std::string_view rest = clause_of(procedure.table->id); !rest.empty();) {
    const std::string_view part = take_until(rest, '.');
    const auto number = parse_number(part.substr(0, part.find_first_not_of("0123456789")));
    parts.emplace_back(!number, number.value_or(0), part);
  }
  return std::tuple(procedure.table->specification, parts);
}

}  // namespace

std::vector<Procedure> load_procedures(const std::vector<JsonObject>& files, const std::deque<Table>& tables,
                                       const Vocabulary& vocabulary) {
  std::vector<Procedure> procedures;
  for (const JsonObject& json : files) {
    if (!json.has("steps")) continue;
    std::erase_if(procedures, [&](const Procedure& older) { return older.table->id == json.text("table"); });
    procedures.push_back(located([&] { return json.at(); },
                                 [&] { return ProcedureLoader(files, tables, vocabulary).load(json); }));
  }
  std::ranges::sort(procedures, {}, clause_order);
  return procedures;
}

}  // namespace imslint::rules
