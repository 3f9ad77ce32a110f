#pragma once

#include <string>
#include <string_view>

// Undoes what terminals, web pages and word processors do to single characters.
namespace imslint::logs {

void drop_colour_codes(std::string& line);

// Drops colour codes and characters without width, and makes no-break spaces plain.
// True if the line had more than ASCII.
bool restore_characters(std::string& line);

// For a message that was copied from the source of a web page.
void decode_entities(std::string& text);

// Makes typographic quotation marks plain, in a header that has no others.
void straighten_quotes(std::string& header);

bool has_control_characters(std::string_view text);

}  // namespace imslint::logs
