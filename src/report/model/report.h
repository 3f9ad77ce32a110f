#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "report/model/entries.h"
#include "report/model/matrix.h"
#include "report/model/spool.h"

namespace imslint::report {

constexpr std::uint64_t kSchemaVersion = 1;

// The results of one capture, or of one earlier report. Its ids count from 1 and its captures from 0, so
// parts can be made side by side in any order.
class Part {
 public:
  explicit Part(BlockStore& store) : spools_(store, store, store, store, store, store, store, store, store) {}

  template <class Entry>
  Spool<Entry>& spool() {
    return std::get<Spool<Entry>>(spools_);
  }
  template <class Entry>
  const Spool<Entry>& spool() const {
    return std::get<Spool<Entry>>(spools_);
  }
  void close() {
    std::apply([](auto&... spools) { (spools.close(), ...); }, spools_);
  }

 private:
  std::tuple<Spool<CaptureEntry>, Spool<UeEntry>, Spool<DialogEntry>, Spool<MessageEntry>,
             Spool<FindingEntry>, Spool<ProcedureEntry>, Spool<RegistrationEntry>, Spool<CallEntry>,
             Spool<ShortMessageEntry>>
      spools_;
};

// Turns the numbers of a part into those of the whole report.
class Numbering {
 public:
  void apply(CaptureEntry& /*capture*/) const {}
  void apply(UeEntry& ue) const;
  void apply(DialogEntry& dialog) const;
  void apply(MessageEntry& message) const;
  void apply(FindingEntry& finding) const;
  void apply(ProcedureEntry& procedure) const;
  void apply(SessionEntry& session) const;
  void move_past(const Part& part);

 private:
  std::uint64_t captures_ = 0, dialogs_ = 0, messages_ = 0;
};

// A run of a report's entries. Threads may read different slices at once.
template <class Entry>
struct Slice {
  const Spool<Entry>& spool;
  std::size_t block;
  Numbering numbering;

  void each(auto&& visit) const {
    typename Spool<Entry>::Reader(spool, block).each([&](Entry& entry) {
      numbering.apply(entry);
      visit(entry);
    });
  }
};

// Excuses the findings of the rules that match `rule`. In the first three, `*` stands for any text; an
// empty `ue` or `model` matches all.
struct Waiver {
  std::string rule, ue, model, reason;
  std::uint64_t matched = 0;

  using Identity = std::array<std::string, 4>;
  Identity identity() const { return {rule, ue, model, reason}; }

  static void fields(auto& self, auto&& visit) {
    visit("rule", self.rule);
    visit("ue", self.ue, IfEmpty::omit);
    visit("model", self.model, IfEmpty::omit);
    visit("reason", self.reason);
    visit("matched", self.matched);
  }
};

// All that a run found, whether by checking captures or by merging reports. Writers see nothing else, which
// is why both ways give the same output. Every string in it is printable() and free of keys.
struct Report {
  using MessageVisitor = std::function<void(const MessageEntry&, std::span<const FindingEntry>)>;

  std::string edition;
  std::string mode;
  std::string procedure;
  bool redacted = false;
  std::vector<std::string> required_tables;
  std::vector<TestCase> test_cases;
  std::vector<Waiver> waivers;
  std::unique_ptr<BlockStore> store = std::make_unique<BlockStore>();
  std::vector<Part> parts;

  template <class Entry>
  std::vector<Slice<Entry>> slices() const {
    std::vector<Slice<Entry>> all;
    Numbering numbering;
    for (const Part& part : parts) {
      for (std::size_t block = 0; block < part.spool<Entry>().block_count(); ++block)
        all.push_back({part.spool<Entry>(), block, numbering});
      numbering.move_past(part);
    }
    return all;
  }

  template <class Entry>
  void each(auto&& visit) const {
    for (const Slice<Entry>& slice : slices<Entry>()) slice.each(visit);
  }

  template <class Entry>
  std::uint64_t count() const {
    std::uint64_t sum = 0;
    for (const Part& part : parts) sum += part.spool<Entry>().size();
    return sum;
  }

  // Each message with its findings.
  void each_message(const MessageVisitor& visit) const;
  // Each capture, followed by its messages.
  void each_capture_and_message(const std::function<void(std::uint64_t, const CaptureEntry&)>& on_capture,
                                const MessageVisitor& on_message) const;
};

}  // namespace imslint::report
