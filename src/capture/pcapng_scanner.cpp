#include "capture/pcapng_scanner.h"

#include <algorithm>

#include "base/bytes.h"

namespace imslint::capture {
namespace {

constexpr std::size_t kSmallestBlock = 12;
constexpr std::size_t kLargestBlock = 16 << 20;  // as in libpcap
constexpr std::size_t kSecretsAt = 16;
constexpr std::uint32_t kEspSecrets = 0x45535053;

enum BlockType : std::uint32_t {
  kInterface = 1,
  kOldPacket = 2,
  kSimplePacket = 3,
  kEnhancedPacket = 6,
  kJournalEntry = 9,
  kSecrets = 10,
  kCustom = 0xBAD,
  kCustomNotCopied = 0x40000BAD,
};

}  // namespace

void PcapngScanner::scan(std::string_view bytes) {
  while (!broken_) {
    const std::size_t passed = std::min(to_skip_, bytes.size());
    to_skip_ -= passed;
    bytes.remove_prefix(passed);
    const std::string_view taken = bytes.substr(0, wanted_ - block_.size());
    block_ += taken;
    bytes.remove_prefix(taken.size());
    if (block_.size() < wanted_) return;
    if (wanted_ == kSmallestBlock) {
      begin_block();
    } else {
      end_secrets_block();
    }
  }
}

std::uint32_t PcapngScanner::word(std::size_t at) const {
  const std::uint32_t value = be32(as_bytes(block_), at);
  return big_endian_ ? value : __builtin_bswap32(value);
}

void PcapngScanner::begin_block() {
  if (block_.starts_with(kMagic)) big_endian_ = block_[8] == '\x1A';
  const std::size_t length = word(4);
  broken_ = length < kSmallestBlock || length > kLargestBlock;
  if (broken_) return;
  switch (word(0)) {
    case kOldPacket:
    case kSimplePacket:
    case kEnhancedPacket:
      ++packets_;
      break;
    case kInterface:
      ++interfaces_;
      break;
    case kJournalEntry:
    case kCustom:
    case kCustomNotCopied:
      ++skipped_here().frames;
      break;
    case kSecrets:
      if (word(8) != kEspSecrets || length <= kSecretsAt) break;
      wanted_ = length;
      return;
    default:
      break;
  }
  to_skip_ = length - kSmallestBlock;
  block_.clear();
}

void PcapngScanner::end_secrets_block() {
  std::string& secrets = skipped_here().esp_secrets;
  if (!secrets.empty()) secrets += '\n';
  if (secrets.size() < kLargestBlock) secrets.append(block_, kSecretsAt, word(12));
  block_.clear();
  wanted_ = kSmallestBlock;
}

PcapngScanner::Skipped& PcapngScanner::skipped_here() {
  if (skipped_.empty() || skipped_.back().packets_before != packets_) skipped_.push_back({packets_});
  return skipped_.back();
}

}  // namespace imslint::capture
