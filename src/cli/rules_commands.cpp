#include "cli/rules_commands.h"

#include <memory>

#include "base/output_file.h"
#include "rules/explain/catalogue.h"

namespace imslint::cli {
namespace {

struct CatalogueArguments {
  rules::CatalogueRequest request;
  std::string id, format;
  bool names = false;
};

std::shared_ptr<CatalogueArguments> define_catalogue_options(Command& command) {
  auto arguments = std::make_shared<CatalogueArguments>();
  command.option("--edition", "rel9|rel12|rel14", arguments->request.edition,
                 "The edition (default: the newest that has it)");
  command.option("--rules", "DIR", arguments->request.folders, "Add or replace tables; may be repeated");
  return arguments;
}

int print_catalogue(std::string_view text) {
  OutputFile out("");
  out.write(text);
  out.commit();
  return kPassed;
}

std::string rules_text(const CatalogueArguments& arguments) {
  if (arguments.names) return rules::list_names(arguments.request);
  if (arguments.format == "json") return rules::rules_as_json(arguments.request, arguments.id);
  return arguments.id.empty() ? rules::list_tables(arguments.request)
                              : rules::show_table(arguments.request, arguments.id);
}

}  // namespace

void define_rules(Command& command) {
  const auto arguments = define_catalogue_options(command);
  command.option("TABLE", "", arguments->id,
                 "The table, suite or procedure to print; without one, all are listed");
  command.option("--format", "", arguments->format, "json lists every rule of one edition")
      .one_of({"text", "json"});
  command.flag("--names", arguments->names, "List the names that rules and profiles may use");
  command.examples({"imslint rules", "imslint rules A.2.1 --edition rel12"});
  command.action([arguments] { return print_catalogue(rules_text(*arguments)); });
}

void define_explain(Command& command) {
  const auto arguments = define_catalogue_options(command);
  command.option("RULE_ID", "", arguments->id, "A rule's id, as a finding gives it").required();
  command.examples({"imslint explain A.1.1/Expires/delta-seconds"});
  command.action(
      [arguments] { return print_catalogue(rules::explain_rule(arguments->request, arguments->id)); });
}

}  // namespace imslint::cli
