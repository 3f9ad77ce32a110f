#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "logs/rows.h"

// Undoes the breaking of long lines by terminals, trackers and mail programs.
namespace imslint::logs {

// The width at which these rows may have been broken, or 0. `known` is the width of earlier messages.
std::size_t wrap_width(std::span<const Row> rows, std::size_t known);

// Appends `row` to `text`, which ends with `previous`. False if a break at `width` does not explain the two.
bool join_rows(std::string& text, const Row& previous, const Row& row, std::size_t width);

// Whether a quotation or an address in angle brackets is left open.
bool is_left_open(std::string_view text);

// Whether programs commonly break or cut lines at this width.
bool is_usual_width(std::size_t width);

}  // namespace imslint::logs
