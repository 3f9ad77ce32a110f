#include <unistd.h>
#include <zlib.h>
#include <zstd.h>

#include <array>

#include "capture/capture_file.h"
#include "extract/recording.h"

namespace recording {
namespace {

std::string gzip(const std::string& bytes) {
  const File file("");
  gzFile out = gzopen(file.path.c_str(), "wb");
  gzwrite(out, bytes.data(), static_cast<unsigned>(bytes.size()));
  gzclose(out);
  std::string packed(bytes.size() + 100, '\0');
  std::FILE* in = std::fopen(file.path.c_str(), "rb");
  packed.resize(std::fread(packed.data(), 1, packed.size(), in));
  std::fclose(in);
  return packed;
}

std::string zstd(const std::string& bytes) {
  std::string packed(ZSTD_compressBound(bytes.size()), '\0');
  packed.resize(ZSTD_compress(packed.data(), packed.size(), bytes.data(), bytes.size(), 1));
  return packed;
}

// `bytes` must fit in a pipe.
Result extract_from_stdin(const std::string& bytes) {
  std::array<int, 2> ends{};
  EXPECT_EQ(pipe(ends.data()), 0);
  EXPECT_EQ(write(ends[1], bytes.data(), bytes.size()), std::ssize(bytes));
  close(ends[1]);
  const int original = dup(STDIN_FILENO);
  dup2(ends[0], STDIN_FILENO);
  Result result = extract_files({"-"});
  dup2(original, STDIN_FILENO);
  close(original);
  close(ends[0]);
  return result;
}

std::string pcapng_block(std::uint32_t type, std::string body) {
  body.resize((body.size() + 3) / 4 * 4);
  return le(type, 4) + le(body.size() + 12, 4) + body + le(body.size() + 12, 4);
}

std::string pcapng_start() {
  return pcapng_block(0x0A0D0D0A, le(0x1A2B3C4D, 4) + le(1, 4) + le(~0ULL, 8)) +
         pcapng_block(1, le(kRawIp, 4) + le(0, 4));
}

std::string pcapng_packet(const std::string& frame, int interface = 0) {
  return pcapng_block(6, le(interface, 4) + le(0, 8) + le(frame.size(), 4) + le(frame.size(), 4) + frame);
}

TEST(Files, CompressionAndStdinChangeNothing) {
  for (const std::string& file :
       {pcap({datagram(request(1)), datagram(invite(2))}),
        pcapng_start() + pcapng_packet(datagram(request(1))) + pcapng_packet(datagram(invite(2))),
        request(1) + invite(2)}) {
    const std::string head = file.substr(0, 50);
    const std::string tail = file.substr(50);
    for (const std::string& bytes :
         {file, gzip(file), zstd(file), gzip(head) + gzip(tail), zstd(head) + zstd(tail)}) {
      for (const Result& result : {extract_bytes(bytes), extract_from_stdin(bytes)}) {
        EXPECT_THAT(result.texts, ElementsAre(request(1), invite(2)));
        EXPECT_THAT(result.summary.incomplete, IsEmpty());
      }
    }
  }
}

TEST(Files, ACutFileKeepsWhatWasReadAndIsIncomplete) {
  const std::string file = pcap(std::vector(2000, datagram(request(1))));
  for (const std::string& bytes : {file, gzip(file), zstd(file)}) {
    EXPECT_EQ(extract_bytes(bytes).texts.size(), 2000);
    const Result result = extract_bytes(bytes.substr(0, bytes.size() - 3));
    EXPECT_GT(result.texts.size(), 1000);
    EXPECT_THAT(result.notices, ElementsAre("cut-file"));
    EXPECT_THAT(result.summary.incomplete, ElementsAre(HasSubstr("cut short")));
    EXPECT_EQ(result.summary.error, "");
  }
}

TEST(Files, UnreadableOnesNameTheCause) {
  EXPECT_THAT(extract_files({"no/such.pcap"}).summary.error,
              testing::AllOf(HasSubstr("no/such.pcap"), HasSubstr("No such file")));
  EXPECT_THAT(extract_files({"."}).summary.error, HasSubstr("directory"));
  EXPECT_THAT(extract_bytes("").summary.error, HasSubstr("empty"));
  EXPECT_THAT(extract_bytes("a shopping list\n").summary.error, HasSubstr("no capture"));
  EXPECT_THAT(extract_from_stdin("a shopping list\n").summary.error, HasSubstr("standard input"));
  EXPECT_THAT(extract_bytes(std::string(100, '\x01')).summary.error, HasSubstr("no capture"));
  EXPECT_THAT(extract_bytes(pcap({}).substr(0, 10)).summary.error, HasSubstr("truncated"));
  EXPECT_THAT(extract_bytes("\x1F\x8B not gzip at all").summary.error, HasSubstr("gzip"));
  EXPECT_EQ(extract_bytes(pcap({})).summary.error, "");
}

TEST(Files, RotatedOnesAreOneRecordingInOrderOfTime) {
  Connection c;
  const File first(pcap({c.syn(), c.up(invite(1).substr(0, 90))}));
  const File second(pcap({c.up(invite(1).substr(90))}, {.start = PcapOptions().start + kSecond}));
  const Result result = extract_files({second.path, first.path});
  EXPECT_THAT(result.texts, ElementsAre(invite(1)));
  EXPECT_THAT(result.frames, ElementsAre(3));
  EXPECT_THAT(result.notices, ElementsAre("rotated-file", "rotated-file"));
}

TEST(Pcapng, SecretsComeBeforeTheNextFrameAndCustomBlocksHaveNumbers) {
  const auto secrets = [](std::uint32_t type, const std::string& text) {
    return pcapng_block(10, le(type, 4) + le(text.size(), 4) + text);
  };
  const File file(pcapng_start() + pcapng_packet("a") + secrets(0x57474B4C, "WireGuard") +
                  secrets(0x45535053, "ESP keys!") + pcapng_block(0xBAD, le(32473, 4)) + pcapng_packet("b"));
  imslint::capture::InputStream input(file.path);
  const auto source = imslint::capture::open_capture(input);
  std::vector<std::string> seen;
  source->on_secrets = [&](std::string_view text) { seen.emplace_back(text); };
  for (imslint::capture::Frame frame; source->next(frame);) seen.push_back(std::to_string(frame.number));
  EXPECT_THAT(seen, ElementsAre("1", "ESP keys!", "3"));
}

TEST(Pcapng, TheSecondReaderGoesOnAtALinkTypeThatNeedsIt) {
  constexpr int kErf = 197;
  struct ThreeFrames final : imslint::capture::FrameSource {
    bool next(imslint::capture::Frame& frame) override {
      frame = {.number = ++count, .link_type = 1};
      return count <= 3;
    }
    std::string damage() const override { return {}; }
    std::uint64_t count = 0;
  };
  const File file(pcapng_start() + pcapng_packet("a") + pcapng_block(1, le(kErf, 4) + le(0, 4)) +
                  pcapng_packet("b", 1) + pcapng_packet("c", 1));
  imslint::capture::InputStream input(file.path);
  const auto source = imslint::capture::open_capture(
      input, [](const std::string&, std::string&) { return std::make_unique<ThreeFrames>(); });
  std::vector<int> link_types;
  for (imslint::capture::Frame frame; source->next(frame);) link_types.push_back(frame.link_type);
  EXPECT_THAT(link_types, ElementsAre(kRawIp, 1, 1));
  EXPECT_EQ(source->damage(), "");
}

}  // namespace
}  // namespace recording
