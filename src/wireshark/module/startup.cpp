#include "wireshark/module/startup.h"

#include <epan/addr_resolv.h>
#include <epan/epan.h>
#include <epan/prefs.h>
#include <wiretap/wtap.h>
#include <wsutil/filesystem.h>
#include <wsutil/privileges.h>

#include <csignal>
#include <string>
#include <string_view>

#include "wireshark/module/series.h"

namespace {

constexpr const char* kNoFolder = "/dev/null/none";

}  // namespace

// epan runs the Lua scripts in these two folders even when told to load no plugins, and has no setting for
// them. libwireshark binds to these definitions, since the module precedes libwsutil in its search order.
const char* get_plugins_dir() {
  return kNoFolder;
}

const char* get_plugins_pers_dir() {
  return kNoFolder;
}

// Each new session reads the tables of names again, into memory that epan never frees: about 10 MB each time.
char* get_datafile_path(const char* filename) {
  for (const std::string_view table : {"manuf", "wka", "services", "enterprises.tsv"}) {
    if (table == filename) return g_strdup(kNoFolder);
  }
  return g_build_filename(get_datafile_dir(), filename, nullptr);
}

namespace imslint::wireshark {
namespace {

constexpr const char* kPreferences[] = {"gsm_sms.reassemble:FALSE",     "ip.use_geoip:FALSE",
                                        "ipv6.use_geoip:FALSE",         "sctp.try_heuristic_first:TRUE",
                                        "tcp.try_heuristic_first:TRUE", "udp.try_heuristic_first:TRUE",
                                        IMSLINT_SERIES_PREFERENCES};

bool set_preferences() {
  for (std::string preference : kPreferences) {
    char* message = nullptr;
    const prefs_set_pref_e outcome = prefs_set_pref(preference.data(), &message);
    g_free(message);
    // Later series look up locations as part of name resolution, which is off.
    if (outcome != PREFS_SET_OK && outcome != PREFS_SET_OBSOLETE) return false;
  }
  prefs_apply_all();
  return true;
}

}  // namespace

std::mutex& library_mutex() {
  static std::mutex mutex;
  return mutex;
}

void start_wiretap() {
  [[maybe_unused]] static const bool started = [] {
    start_quietly();
    init_process_policies();
    find_folders("/proc/self/exe");
    set_persconffile_dir(kNoFolder);
    wtap_init(FALSE);
    return true;
  }();
}

bool start_epan() {
  static const bool started = [] {
    start_wiretap();
    // epan_init sets the whole process to ignore SIGPIPE.
    struct sigaction on_broken_pipe {};
    sigaction(SIGPIPE, nullptr, &on_broken_pipe);
    const bool initialised = epan_init(nullptr, nullptr, FALSE) != FALSE;
    sigaction(SIGPIPE, &on_broken_pipe, nullptr);
    disable_name_resolution();
    return initialised && set_preferences();
  }();
  return started;
}

}  // namespace imslint::wireshark
