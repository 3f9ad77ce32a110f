#pragma once

#include <epan/epan_dissect.h>
#include <epan/packet.h>
#include <wiretap/wtap.h>
#include <ws_version.h>
#include <wsutil/filesystem.h>
#include <wsutil/report_message.h>
#include <wsutil/wslog.h>

#include <type_traits>

#include "base/bytes.h"

// Every call that differs between the series 4.0, 4.2, 4.4 and 4.6. Where a header can be asked, it is.
namespace imslint::wireshark {

// gboolean, later bool.
using Claimed = std::invoke_result_t<heur_dissector_t, tvbuff_t*, packet_info*, proto_tree*, void*>;

// A field held its value, and later points to it.
inline fvalue_t* value_pointer(fvalue_t& value) {
  return &value;
}
inline fvalue_t* value_pointer(fvalue_t* value) {
  return value;
}

Bytes value_bytes(auto* value) {
  if constexpr (requires { fvalue_get_bytes_data(value); }) {
    return {static_cast<const std::uint8_t*>(fvalue_get_bytes_data(value)), fvalue_get_bytes_size(value)};
  } else {
    const GByteArray* bytes = value->value.bytes;
    return bytes != nullptr ? Bytes(bytes->data, bytes->len) : Bytes();
  }
}

#ifndef FT_IS_STRING
#define FT_IS_STRING IS_FT_STRING
#define FT_IS_UINT32 IS_FT_UINT32
#endif

// WebSocket no longer looks up whether the upgrade agreed on compression; HTTP must call it and say so.
constexpr bool kOnlyHttpKnowsExtensions = WIRESHARK_VERSION_MINOR >= 6;

constexpr auto kIgnore = [](auto...) {};

// Since 4.6 a record holds its bytes, the program does not name itself, and TLS asks the port before a
// heuristic.
#if WIRESHARK_VERSION_MINOR >= 6

#define IMSLINT_SERIES_PREFERENCES "tls.try_heuristic_first:1-65535"

inline void start_quietly() {
  static const report_message_routines routines{kIgnore, kIgnore, kIgnore, kIgnore, kIgnore, kIgnore,
                                                kIgnore, kIgnore, kIgnore, kIgnore, kIgnore};
  ws_log_init_with_writer(kIgnore, kIgnore);
  init_report_message("imslint", &routines);
}

inline void find_folders(const char* program) {
  g_free(configuration_init(program));
}

struct Record : wtap_rec {
  Record() : wtap_rec{} { wtap_rec_init(this, 0); }
  Record(const Record&) = delete;
  ~Record() { wtap_rec_cleanup(this); }

  const std::uint8_t* start() { return ws_buffer_start_ptr(&data); }
  bool read(wtap* file, int* error, gchar** detail, gint64* offset) {
    return wtap_read(file, this, error, detail, offset);
  }
  void make_packet() { wtap_setup_packet_rec(this, WTAP_ENCAP_UNKNOWN); }
  void dissect(epan_dissect_t& run, Bytes bytes, frame_data& frame) {
    ws_buffer_append(&data, bytes.data(), bytes.size());
    epan_dissect_run(&run, WTAP_FILE_TYPE_SUBTYPE_UNKNOWN, this, &frame, nullptr);
  }
};

#else

#define IMSLINT_SERIES_PREFERENCES

inline void start_quietly() {
  static const report_message_routines routines{kIgnore, kIgnore, kIgnore, kIgnore, kIgnore,
                                                kIgnore, kIgnore, kIgnore, kIgnore, kIgnore};
  ws_log_init_with_writer("imslint", kIgnore, kIgnore);
  init_report_message("imslint", &routines);
}

inline void find_folders(const char* program) {
  g_free(configuration_init(program, nullptr));
}

struct Record : wtap_rec {
  Record() : wtap_rec{} {
    wtap_rec_init(this);
    ws_buffer_init(&data, 0);
  }
  Record(const Record&) = delete;
  ~Record() {
    wtap_rec_cleanup(this);
    ws_buffer_free(&data);
  }

  const std::uint8_t* start() { return ws_buffer_start_ptr(&data); }
  bool read(wtap* file, int* error, gchar** detail, gint64* offset) {
    return wtap_read(file, this, &data, error, detail, offset) != FALSE;
  }
  void make_packet() { rec_type = REC_TYPE_PACKET; }
  void dissect(epan_dissect_t& run, Bytes bytes, frame_data& frame) {
    const wtap_packet_header& header = rec_header.packet_header;
    epan_dissect_run(&run, WTAP_FILE_TYPE_SUBTYPE_UNKNOWN, this,
                     tvb_new_real_data(bytes.data(), header.caplen, static_cast<gint>(header.len)), &frame,
                     nullptr);
  }

  Buffer data{};
};

#endif

}  // namespace imslint::wireshark
