#include "cli/version.h"

#include <expat.h>
#include <fmt/core.h>
#include <lzma.h>
#include <openssl/crypto.h>
#include <pcap/pcap.h>
#include <zlib.h>
#include <zstd.h>

#include <CLI/Version.hpp>
#include <nlohmann/json_fwd.hpp>

#ifdef IMSLINT_MIMALLOC
#include <mimalloc.h>
#endif

#include "wireshark/loader.h"

namespace imslint::cli {

std::string version_text() {
  std::string text = "imslint " IMSLINT_VERSION "\n";
  text += fmt::format("{}\n", pcap_lib_version());
  text += wireshark::library_versions() + "\n";
  text += fmt::format("OpenSSL {}\n", OpenSSL_version(OPENSSL_VERSION_STRING));
  text += fmt::format("zlib {}\nzstd {}\nliblzma {}\n", zlibVersion(), ZSTD_versionString(),
                      lzma_version_string());
  text += fmt::format("{}\n", XML_ExpatVersion());
  text += fmt::format("nlohmann/json {}.{}.{}\n", NLOHMANN_JSON_VERSION_MAJOR, NLOHMANN_JSON_VERSION_MINOR,
                      NLOHMANN_JSON_VERSION_PATCH);
  text += fmt::format("fmt {}.{}.{}\n", FMT_VERSION / 10000, FMT_VERSION / 100 % 100, FMT_VERSION % 100);
#ifdef IMSLINT_MIMALLOC
  text += fmt::format("mimalloc {}.{}.{}\n", mi_version() / 100, mi_version() / 10 % 10, mi_version() % 10);
#endif
  return text + "CLI11 " CLI11_VERSION;
}

}  // namespace imslint::cli
