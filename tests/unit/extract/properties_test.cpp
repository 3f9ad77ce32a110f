#include <rapidcheck.h>

#include <algorithm>
#include <cstdlib>

#include "extract/recording.h"

namespace recording {
namespace {

// Seeded, so that CI repeats; RC_PARAMS overrides it, as in "seed=7 max_success=5000".
template <typename Property>
void holds(const Property& property) {
  setenv("RC_PARAMS", "seed=34229 max_success=150", 0);
  EXPECT_TRUE(rc::check(property));
}

std::size_t pick(std::size_t low, std::size_t high) {
  return *rc::gen::resize(100, rc::gen::inRange(low, high + 1));
}

bool one_in(std::size_t count) {
  return pick(1, count) == count;
}

// Requests and responses in turn.
std::vector<std::string> any_dialog() {
  std::vector<std::string> texts;
  for (int cseq = 1, last = static_cast<int>(pick(1, 3)); cseq <= last; ++cseq) {
    const std::vector choices = {
        request(cseq), invite(cseq), request(cseq, with_body("application/pidf+xml", "<a>\r\n</a>")),
        request(cseq, with_body("application/vnd.3gpp.sms", std::string("\x00\x01\r\n\x91", 5))),
        request(cseq, with_body("message/sipfrag", "SIP/2.0 200 OK\r\n"))};
    texts.push_back(choices[pick(0, choices.size() - 1)]);
    texts.push_back(response(cseq));
  }
  return texts;
}

Connection any_connection() {
  const auto start =
      static_cast<std::uint32_t>(one_in(2) ? 0xFFFFFFFF - pick(0, 600) : pick(1000, 0x7FFFFFFF));
  return {.next = {start, start * 7 + 0x55555555},
          .has_true_acknowledgements = !one_in(3),
          .spi = one_in(3) ? 0x1000U : 0};
}

std::vector<std::string> segments_of(Connection& connection, int side, const std::string& text) {
  const std::size_t largest = std::vector<std::size_t>{4, 60, 400}[pick(0, 2)];
  const bool pushes_all = one_in(2);
  std::vector<std::string> packets;
  for (std::size_t at = 0, size = 0; at < text.size(); at += size) {
    size = pick(1, largest);
    packets.push_back(connection.send(side, text.substr(at, size),
                                      pushes_all || at + size >= text.size() ? kPush | kAck : kAck));
  }
  return packets;
}

void shuffle(std::vector<std::string>& packets) {
  for (std::size_t i = packets.size(); i > 1; --i) std::swap(packets[i - 1], packets[pick(0, i - 1)]);
}

// Adds copies at any later place, some inside GTP-U.
void add_copies(std::vector<std::string>& frames) {
  for (std::size_t count = pick(0, 12); count > 0; --count) {
    const std::size_t original = pick(0, frames.size() - 1);
    const std::string copy = one_in(2) ? ip(kOuter, 17, gtp(frames[original])) : frames[original];
    frames.insert(frames.begin() + static_cast<std::ptrdiff_t>(pick(original + 1, frames.size())), copy);
  }
}

TEST(Properties, AnySegmentationOrderAndDuplicationGivesTheSameMessages) {
  holds([] {
    const auto texts = any_dialog();
    Connection connection = any_connection();
    std::vector<std::string> frames;
    if (one_in(2)) frames = {connection.syn(), connection.syn_ack()};
    for (std::size_t i = 0; i < texts.size(); ++i) {
      auto packets =
          segments_of(connection, static_cast<int>(i % 2), texts[i] + (one_in(4) ? "\r\n\r\n" : ""));
      if (one_in(2)) shuffle(packets);
      frames.insert(frames.end(), packets.begin(), packets.end());
    }
    add_copies(frames);
    const Result result = extract(frames);
    RC_ASSERT(result.texts == texts);
    RC_ASSERT(result.notices == std::vector<std::string>());
  });
}

TEST(Properties, OverlappingSegmentsGiveEachByteOnce) {
  holds([] {
    const auto texts = any_dialog();
    std::string stream;
    for (const std::string& text : texts) stream += text;
    std::vector<std::string> frames;
    for (std::size_t at = 0, size = 0; at < stream.size(); at += size) {
      size = pick(1, 300);
      const std::size_t back = pick(0, std::min<std::size_t>(at, 100));
      frames.push_back(ip(kUp, 6,
                          tcp(41000, 6100, static_cast<std::uint32_t>(at - back - 500), 1, kAck,
                              stream.substr(at - back, back + size))));
    }
    shuffle(frames);
    const Result result = extract(frames);
    RC_ASSERT(result.texts == texts);
    RC_ASSERT(result.notices == std::vector<std::string>());
  });
}

TEST(Properties, AnyFragmentationAtAnyLevelGivesTheSameMessages) {
  holds([] {
    const auto texts = any_dialog();
    const Hosts hosts = one_in(2) ? kUp : kUp6;
    const bool tunnelled = one_in(2);
    std::vector<std::string> frames;
    int id = 0;
    for (const std::string& text : texts) {
      std::vector<std::string> packets;
      for (const std::string& inner : fragments(hosts, 17, udp(text), 8 * pick(1, 40), ++id)) {
        const auto outer =
            tunnelled ? fragments(kOuter, 17, gtp(inner), 8 * pick(3, 40), ++id) : std::vector{inner};
        packets.insert(packets.end(), outer.begin(), outer.end());
        if (one_in(4)) packets.push_back(outer[0]);
      }
      shuffle(packets);
      frames.insert(frames.end(), packets.begin(), packets.end());
    }
    Result result = extract(frames);
    result.texts.erase(std::unique(result.texts.begin(), result.texts.end()), result.texts.end());
    RC_ASSERT(result.texts == texts);
    RC_ASSERT(result.notices == std::vector<std::string>());
  });
}

TEST(Properties, ALostSegmentCostsOnlyItsMessage) {
  holds([] {
    auto texts = any_dialog();
    Connection connection = any_connection();
    connection.has_true_acknowledgements = true;
    std::vector frames{connection.syn(), connection.syn_ack()};
    const std::size_t spoiled = pick(0, texts.size() - 1);
    for (std::size_t i = 0; i < texts.size(); ++i) {
      auto packets = segments_of(connection, static_cast<int>(i % 2), texts[i]);
      if (i == spoiled)
        packets.erase(packets.begin() + static_cast<std::ptrdiff_t>(pick(0, packets.size() - 1)));
      frames.insert(frames.end(), packets.begin(), packets.end());
    }
    frames.push_back(connection.up("", kAck));
    std::string events(texts.size(), 'm');
    events[spoiled] = 'L';
    texts.erase(texts.begin() + static_cast<std::ptrdiff_t>(spoiled));
    const Result result = extract(frames);
    RC_ASSERT(result.texts == texts);
    RC_ASSERT(result.events == events);
  });
}

TEST(Properties, DamagedFramesAreAllReadAndSpoilNoOtherFlow) {
  holds([] {
    Connection connection = any_connection();
    std::vector frames = fragments(kUp6, 17, gtp(datagram(invite(1))), 64);
    for (const std::string& text : any_dialog()) {
      const auto packets = segments_of(connection, static_cast<int>(pick(0, 1)), text);
      frames.insert(frames.end(), packets.begin(), packets.end());
    }
    for (std::size_t count = pick(1, 40); count > 0; --count) {
      std::string& frame = frames[pick(0, frames.size() - 1)];
      frame[pick(0, std::min<std::size_t>(frame.size() - 1, one_in(2) ? 60 : 500))] =
          static_cast<char>(pick(0, 255));
    }
    frames.push_back(datagram(request(77), kOuter));
    const Result result = extract(frames, {.step = static_cast<Micros>(pick(0, 2) * 700'000)});
    RC_ASSERT(result.summary.frames == frames.size());
    RC_ASSERT(std::count(result.texts.begin(), result.texts.end(), request(77)) == 1);
  });
}

}  // namespace
}  // namespace recording
