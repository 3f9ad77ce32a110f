#include "base/json_reader.h"

#include <fmt/core.h>

#include <istream>
#include <nlohmann/json.hpp>
#include <utility>

#include "base/located.h"
#include "base/text.h"

namespace imslint {
namespace {

constexpr int kMaxJsonDepth = 64;

// Turns JSON as people write it into JSON as the standard has it. It hands over a line at a time at most, so
// that it knows the line that the parser is on.
class StrictJson final : public std::streambuf {
 public:
  explicit StrictJson(std::function<std::string()> next_piece) : next_piece_(std::move(next_piece)) {}

  std::size_t line() const { return line_; }
  bool has_ended() const { return has_ended_; }

 private:
  enum class State : std::uint8_t { outside, string, escape, slash, line_comment, comment, comment_star };

  int_type underflow() override {
    for (out_.clear(); out_.empty();) {
      if (unread_.empty()) unread_ = piece_ = next_piece_();
      if (unread_.empty()) return finish();
      if (previous_ == '\n' || (previous_ == '\r' && unread_[0] != '\n')) ++line_;
      std::size_t used = 0;
      do {
        previous_ = unread_[used++];
        put(previous_);
      } while (used < unread_.size() && previous_ != '\n' && previous_ != '\r');
      unread_.remove_prefix(used);
    }
    setg(out_.data(), out_.data(), out_.data() + out_.size());
    return traits_type::to_int_type(out_[0]);
  }

  int_type finish() {
    has_ended_ = true;
    if (last_token_ == '\0') throw InputError("the file is empty");
    if (state_ == State::comment || state_ == State::comment_star)
      throw InputError("a comment is not closed");
    return traits_type::eof();
  }

  void put(char c) {
    switch (state_) {
      case State::outside:
        return put_outside(c);
      case State::string:
        state_ = c == '"' ? State::outside : c == '\\' ? State::escape : State::string;
        return out_.push_back(c);
      case State::escape:
        state_ = State::string;
        return out_.push_back(c);
      case State::slash:
        if (c != '/' && c != '*') throw InputError("not valid JSON: a comment starts with // or /*");
        state_ = c == '/' ? State::line_comment : State::comment;
        return out_.push_back(' ');
      case State::line_comment:
        if (c == '\n' || c == '\r') state_ = State::outside;
        return;
      default:
        if (c == '/' && state_ == State::comment_star) {
          state_ = State::outside;
        } else {
          state_ = c == '*' ? State::comment_star : State::comment;
        }
    }
  }

  void put_outside(char c) {
    // The bytes of a no-break space and of a byte-order mark, and the end-of-file mark of DOS.
    constexpr std::string_view kBlank = "\xC2\xA0\xEF\xBB\xBF\x1A";
    const bool is_unusual = c < ' ' || c > '~';
    if (is_space(c) || (is_unusual && kBlank.find(c) != std::string_view::npos)) return out_.push_back(' ');
    if (c == '/' || c == '`') {  // the fence of a Markdown block is as good as a comment
      state_ = c == '/' ? State::slash : State::line_comment;
      return;
    }
    if (last_token_ == '\0' && c != '{') throw InputError("the file must hold a JSON object");
    if (c == '\'' || c == '\xE2') throw InputError("not valid JSON: text must stand in plain double quotes");
    if (c == '#') throw InputError("not valid JSON: a comment starts with //");
    if (c == '\\')
      throw InputError("not valid JSON: a backslash outside quotes; save the file as plain text");
    // A comma after a value is held back until what follows shows that it is not a trailing one.
    if (std::exchange(holds_comma_, false) && c != ']' && c != '}') out_.push_back(',');
    holds_comma_ = c == ',' && last_token_ != ',' && last_token_ != '[' && last_token_ != '{';
    out_.push_back(holds_comma_ ? ' ' : c);
    last_token_ = c;
    if (c == '"') state_ = State::string;
  }

  std::function<std::string()> next_piece_;
  std::string piece_, out_;
  std::string_view unread_;
  State state_ = State::outside;
  char previous_ = '\0', last_token_ = '\0';
  bool holds_comma_ = false, has_ended_ = false;
  std::size_t line_ = 1;
};

// The library's text without its place, and without the input that it quotes.
std::string_view syntax_cause(std::string_view text) {
  text = text.substr(0, text.find("; last read"));
  if (icontains(text, "ill-formed UTF-8"))
    return "the text is in an unknown code page; save the file as UTF-8";
  if (icontains(text, "after backslash")) return "write a backslash in text as \\\\";
  if (icontains(text, "U+000A") || icontains(text, "U+000D")) return "a quote is not closed on its line";
  if (icontains(text, "expected '}'") || icontains(text, "expected ']'"))
    return "a comma or a closing bracket is missing before this";
  return text.substr(text.find(" - ") + 3);
}

}  // namespace

void check_schema_version(std::uint64_t version) {
  if (version != 1)
    throw InputError(fmt::format("schema {} needs a newer imslint; this one reads schema 1", version));
}

JsonValue read_json(const std::string& name, std::function<std::string()> next_piece,
                    const ElementTaker& take) {
  using Event = JsonValue::parse_event_t;
  std::string member;
  bool in_list = false;
  const auto on_event = [&](int depth, Event event, JsonValue& parsed) {
    if (depth > kMaxJsonDepth) throw InputError("lists and objects are nested too deeply");
    if (depth == 1 && event == Event::key) member = parsed.get<std::string>();
    if (depth == 1) in_list = event == Event::array_start;
    if (depth == 1 && member == "schema" && parsed.is_number_unsigned())
      check_schema_version(parsed.get<std::uint64_t>());
    return !(depth == 2 && in_list && event == Event::object_end && take && take(member, parsed));
  };
  StrictJson strict(std::move(next_piece));
  std::istream stream(&strict);
  return located([&] { return fmt::format("{}:{}: ", name, strict.line()); },
                 [&] {
                   try {
                     return JsonValue::parse(stream, on_event);
                   } catch (const JsonValue::parse_error& error) {
                     throw InputError(fmt::format("not valid JSON: {}", strict.has_ended()
                                                                            ? "the file is cut short"
                                                                            : syntax_cause(error.what())));
                   } catch (const JsonValue::out_of_range&) {
                     throw InputError("not valid JSON: a number is out of range");
                   }
                 });
}

}  // namespace imslint
