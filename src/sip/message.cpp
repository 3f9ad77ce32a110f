#include "sip/message.h"

#include <algorithm>

#include "base/text.h"
#include "sip/parser.h"

namespace imslint::sip {
namespace {

// Adds room behind a shared object. One thread allocates messages and another frees them, which makes each
// allocation several times as dear as usual.
template <class T>
struct AllocatorWithTail {
  using value_type = T;

  AllocatorWithTail(std::size_t bytes, std::byte** start) : tail_bytes(bytes), tail(start) {}
  template <class Other>
  explicit AllocatorWithTail(const AllocatorWithTail<Other>& other)
      : tail_bytes(other.tail_bytes), tail(other.tail) {}

  T* allocate(std::size_t count) {
    void* const block = ::operator new(count * sizeof(T) + tail_bytes);
    *tail = static_cast<std::byte*>(block) + count * sizeof(T);
    return static_cast<T*>(block);
  }
  void deallocate(T* block, std::size_t /*count*/) { ::operator delete(block); }
  bool operator==(const AllocatorWithTail& /*other*/) const { return true; }

  std::size_t tail_bytes;
  std::byte** tail;
};

template <class T>
std::span<T> copy_to(std::byte*& storage, const std::vector<T>& items) {
  T* const start = reinterpret_cast<T*>(storage);
  storage += items.size() * sizeof(T);
  return {start, std::uninitialized_copy(items.begin(), items.end(), start)};
}

// In the message's bytes, the derived ones come first.
std::span<PackedElement> pack_to(std::byte*& storage, const ParsedMessage& parsed) {
  const auto offset_in = [](std::string_view whole, std::string_view part) {
    return reinterpret_cast<std::uintptr_t>(part.data()) - reinterpret_cast<std::uintptr_t>(whole.data());
  };
  const auto narrow = [](std::size_t size) { return static_cast<std::uint16_t>(size); };
  const std::span packed(reinterpret_cast<PackedElement*>(storage), parsed.elements.size());
  storage += packed.size_bytes();
  PackedElement* next = packed.data();
  for (const auto& [text, value, params] : parsed.elements) {
    const std::size_t start = parsed.derived.size() + offset_in(parsed.outline.text, text);
    const std::size_t shift = offset_in(text, value);
    const std::size_t value_shift = value.empty()         ? 0
                                    : shift < text.size() ? shift
                                                          : offset_in(parsed.derived, value) - start;
    new (next++) PackedElement{static_cast<std::uint32_t>(start),
                               static_cast<std::int32_t>(value_shift),
                               narrow(text.size()),
                               narrow(value.size()),
                               narrow(params.empty() ? 0 : offset_in(text, params)),
                               narrow(params.size())};
  }
  return packed;
}

}  // namespace

MessagePtr Message::parse(std::string_view bytes) {
  const ParsedMessage& parsed = parse_in_place(bytes);
  const std::size_t size = bytes.size() + parsed.derived.size() +
                           parsed.elements.size() * sizeof(PackedElement) +
                           std::span(parsed.headers).size_bytes() + std::span(parsed.defects).size_bytes();
  std::byte* storage = nullptr;  // set by the allocator before the constructor reads it
  return std::allocate_shared<Message>(AllocatorWithTail<Message>(size, &storage), parsed, storage);
}

Message::Message(const ParsedMessage& parsed, std::byte* storage)
    : elements_(pack_to(storage, parsed)),
      headers_(copy_to(storage, parsed.headers)),
      defects_(copy_to(storage, parsed.defects)),
      derived_size_(parsed.derived.size()),
      outline_(parsed.outline) {
  char* const copy = reinterpret_cast<char*>(storage);
  if (derived_size_ > 0) adopt(parsed.derived, copy);
  // The text comes last, so that a sanitizer sees any read past its end.
  adopt(parsed.outline.text, copy + derived_size_);
}

void Message::adopt(std::string_view source, char* copy) {
  source.copy(copy, source.size());
  // A view may also be null or a literal.
  const auto move_view = [&](std::string_view& view) {
    const auto offset =
        reinterpret_cast<std::uintptr_t>(view.data()) - reinterpret_cast<std::uintptr_t>(source.data());
    if (offset <= source.size() && view.size() <= source.size() - offset) view = {copy + offset, view.size()};
  };
  const auto move_views = [&](auto&... views) { (move_view(views), ...); };
  Outline& o = outline_;
  move_views(o.text, o.start_line, o.method, o.request_uri, o.version, o.status_text, o.reason, o.body,
             o.sent_body, o.call_id, o.from_tag, o.to_tag, o.branch, o.cseq_method);
  for (Header& header : headers_) move_views(header.line);
  for (Defect& defect : defects_) move_views(defect.header, defect.line, defect.culprit);
}

bool Message::lists(HeaderId id, std::string_view token) const {
  const auto all = elements(id);
  return std::any_of(all.begin(), all.end(),
                     [&](const Element& element) { return iequals(element.value, token); });
}

}  // namespace imslint::sip
