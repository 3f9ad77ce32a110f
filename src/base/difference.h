#pragma once

#include <string_view>
#include <utility>

namespace imslint {

// The first piece in which two texts differ, as a view into each. Pieces end at any of `separators`. Where
// one text has ended, its view is empty.
inline std::pair<std::string_view, std::string_view> first_difference(std::string_view a, std::string_view b,
                                                                      std::string_view separators) {
  const auto take_piece = [&](std::string_view& rest) {
    while (!rest.empty() && separators.find(rest.front()) != std::string_view::npos) rest.remove_prefix(1);
    const std::string_view piece = rest.substr(0, rest.find_first_of(separators));
    rest.remove_prefix(piece.size());
    return piece;
  };
  while (true) {
    const std::pair pieces(take_piece(a), take_piece(b));
    if (pieces.first.empty() || pieces.first != pieces.second) return pieces;
  }
}

}  // namespace imslint
