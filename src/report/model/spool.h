#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <utility>
#include <vector>

#include "report/model/block_store.h"
#include "report/model/packing.h"

namespace imslint::report {

// A list of entries that is written once and then read any number of times, in bounded memory.
template <class Entry>
class Spool {
 public:
  explicit Spool(BlockStore& store) : store_(&store) {}

  void add(const Entry& entry) {
    pack(open_block_, entry);
    end_entry();
  }
  void add_packed(std::string_view entry) {
    open_block_.append(entry);
    end_entry();
  }
  // Ends the writing.
  void close() {
    if (!open_block_.bytes().empty()) store_block();
    open_block_.free();
  }
  BlockStore& store() const { return *store_; }
  std::uint64_t size() const { return size_; }
  // Each block holds whole entries, at least one.
  std::size_t block_count() const { return blocks_.size(); }

  class Reader {
   public:
    explicit Reader(const Spool& spool) : spool_(spool), end_block_(spool.block_count()) {}
    Reader(const Spool& spool, std::size_t only_block)
        : spool_(spool), next_block_(only_block), end_block_(only_block + 1) {}

    // The views of `entry` last until release().
    bool next(Entry& entry) {
      if (at_ == end_ && !load_block()) return false;
      unpack(at_, entry);
      return true;
    }
    // Gives up all entries but the one read last.
    void release() {
      for (; buffers_.size() > 1; buffers_.pop_front()) spare_ = std::move(buffers_.front());
    }
    void each(auto&& visit) {
      for (Entry entry; next(entry); release()) visit(entry);
    }

   private:
    bool load_block() {
      if (next_block_ == end_block_) return false;
      buffers_.emplace_back().swap(spare_);
      const std::string_view bytes = spool_.store_->get(spool_.blocks_[next_block_++], buffers_.back());
      at_ = bytes.data();
      end_ = at_ + bytes.size();
      return true;
    }

    const Spool& spool_;
    std::size_t next_block_ = 0;
    std::size_t end_block_;
    std::deque<std::string> buffers_;
    std::string spare_;
    const char* at_ = nullptr;
    const char* end_ = nullptr;
  };

  void each(auto&& visit) const { Reader(*this).each(visit); }

  // Replaces the entries with those that `edit(entry, into)` adds to `into`.
  void rewrite(auto&& edit) {
    take().each([&](Entry& entry) { edit(entry, *this); });
    close();
  }
  // Returns the entries, and leaves this spool ready to be written anew.
  Spool take() { return std::exchange(*this, Spool(*store_)); }

 private:
  static constexpr std::size_t kBlockBytes = 1 << 16;

  void end_entry() {
    ++size_;
    if (open_block_.bytes().size() >= kBlockBytes) store_block();
  }
  void store_block() {
    blocks_.push_back(store_->put(open_block_.bytes()));
    open_block_.clear();
  }

  BlockStore* store_;
  std::vector<BlockStore::Block> blocks_;
  Packer open_block_;
  std::uint64_t size_ = 0;
};

}  // namespace imslint::report
