#pragma once

#include <string>
#include <string_view>
#include <vector>

// The rules as text for people. An empty `edition` means the newest that has the table or rule. All of these
// throw InputError.
namespace imslint::rules {

struct CatalogueRequest {
  std::string edition;
  std::vector<std::string> folders;
};

std::string list_tables(const CatalogueRequest& request);
std::string show_table(const CatalogueRequest& request, std::string_view id);
std::string explain_rule(const CatalogueRequest& request, std::string_view id);
// The sources, facts, capabilities and parameters.
std::string list_names(const CatalogueRequest& request);
// Every rule of one edition, for programs.
std::string rules_as_json(const CatalogueRequest& request, std::string_view table_id);

}  // namespace imslint::rules
