#include "report/formats/text_matrix.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "report/privacy/printable.h"

namespace imslint::report {
namespace {

constexpr std::size_t kMaxMatrixModels = 30;

std::string title_of(const MatrixRow& row) {
  return row.title + (row.steps_only ? " *" : "");
}

TextPage::Row matrix_line(std::string_view first, std::string_view second, const InstanceCounts& counts) {
  const auto cell = [](std::uint64_t count, Ink ink) {
    return TextPage::Cell(std::to_string(count), count > 0 ? ink : Ink::dim);
  };
  return {first,
          second,
          std::to_string(counts.seen),
          cell(counts.passed, Ink::green),
          cell(counts.failed, Ink::red),
          cell(counts.undecided, Ink::blue),
          counts.waived > 0 ? fmt::format("{} waived", counts.waived) : ""};
}

TextPage::Row matrix_head(std::string_view first, std::string_view second) {
  return {first, second, ">seen", ">passed", ">failed", ">undecided", ""};
}

void write_seen(const std::vector<MatrixRow>& matrix, TextPage& page) {
  std::vector<TextPage::Row> rows{matrix_head("id", "title")};
  for (const MatrixRow& row : matrix) {
    if (row.seen > 0) rows.push_back(matrix_line(row.id, title_of(row), row));
  }
  if (rows.size() == 1) return;
  page.heading("Test cases");
  page.table(rows);
}

void write_by_model(const std::vector<MatrixRow>& matrix, TextPage& page) {
  std::map<std::string_view, std::vector<TextPage::Row>> by_model;
  for (const MatrixRow& row : matrix) {
    for (const ModelInstances& model : row.models) {
      std::vector<TextPage::Row>& lines = by_model[model.name];
      const std::string name = model.name.empty() ? "(unknown)" : shorten(model.name, 48);
      lines.push_back(matrix_line(lines.empty() ? name : "", row.id, model));
    }
  }
  if (by_model.size() < 2) return;
  std::vector<TextPage::Row> rows{matrix_head("handset model", "id")};
  std::size_t count = 0;
  for (const auto& [name, lines] : by_model) {
    if (++count <= kMaxMatrixModels) rows.insert(rows.end(), lines.begin(), lines.end());
  }
  page.heading("Test cases by handset model");
  page.table(rows);
  if (count > kMaxMatrixModels)
    page.tab(2)
        .put({fmt::format("{} more are in the JSON report", count - kMaxMatrixModels), Ink::dim})
        .end_line();
}

void write_unseen(const std::vector<MatrixRow>& matrix, TextPage& page) {
  std::size_t width = 0;
  for (const MatrixRow& row : matrix) width = std::max(width, row.seen == 0 ? row.id.size() : 0);
  if (width == 0) return;
  page.heading("Test cases that the traces never exercise");
  for (const MatrixRow& row : matrix) {
    if (row.seen > 0) continue;
    page.tab(2).put(row.id).tab(width + 4).put(title_of(row)).end_line();
    if (!row.provoke.empty()) page.tab(width + 6).wrap({row.provoke, Ink::dim}).end_line();
  }
}

}  // namespace

void write_matrix(const Tally& tally, TextPage& page) {
  write_seen(tally.matrix, page);
  write_by_model(tally.matrix, page);
  write_unseen(tally.matrix, page);
  if (std::ranges::any_of(tally.matrix, &MatrixRow::steps_only))
    page.tab(2)
        .put({"* judged on its steps alone, and each message by its default table", Ink::dim})
        .end_line();
}

}  // namespace imslint::report
