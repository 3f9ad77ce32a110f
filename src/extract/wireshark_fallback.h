#pragma once

#include <memory>

#include "extract/esp_session.h"
#include "extract/fallback.h"
#include "extract/outbox.h"

namespace imslint::extract {

// Reads with libwiretap and epan, which are loaded when first needed. With `for_all_layers` epan goes through
// each frame to its SIP; otherwise it stops at IP. It also finds keys for `esp` in Cx answers.
std::unique_ptr<Fallback> make_wireshark_fallback(FallbackHost& host, Outbox& outbox, EspSession& esp,
                                                  bool for_all_layers);

// Whether libwiretap opens the file and finds IP or SIP in it.
bool wiretap_finds_traffic(const std::string& path);

}  // namespace imslint::extract
