#include "run/starter_profile.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/error.h"
#include "ims/security.h"
#include "sip/params.h"
#include "sip/uri.h"

namespace imslint::run {
namespace {

// Only what stays the same from one trace of the UE to the next.
nlohmann::ordered_json parameters_of(const sip::Message& registration) {
  auto ixit = nlohmann::ordered_json::object();
  const auto add = [&](const char* name, std::string_view value) {
    if (!value.empty()) ixit[name] = value;
  };
  add("px_HomeDomainName", sip::split_uri(registration.request_uri()).value_or(sip::Uri{}).host);
  add("px_PrivateUserIdentity", ims::credential(registration, "username"));
  add("px_PublicUserIdentity1", registration.first(sip::HeaderId::to).value);
  add("px_IMEI",
      sip::find_param(registration.first(sip::HeaderId::contact).params, "+sip.instance").value_or(""));
  return ixit;
}

}  // namespace

std::string starter_profile(const std::string& file, const CheckOptions& options) {
  CheckOptions keeping_texts = options;
  keeping_texts.texts.first = UINT64_MAX;
  report::Report report;
  check_capture({file}, keeping_texts, report.parts.emplace_back(*report.store));
  report.each<report::CaptureEntry>([&](const report::CaptureEntry& capture) {
    if (!capture.error.empty()) throw InputError(std::string(capture.error));
    if (report.count<report::UeEntry>() == 0)
      throw InputError(fmt::format("{}: {}", file, std::string_view(capture.incomplete.front())));
  });
  nlohmann::ordered_json profile;
  std::string first_address;
  report.each<report::UeEntry>([&](const report::UeEntry& ue) {
    if (!first_address.empty()) {
      throw InputError(fmt::format("{}: the capture has {} UEs, such as {} and {}; choose one with --ue",
                                   file, report.count<report::UeEntry>(), first_address,
                                   std::string_view(ue.address)));
    }
    first_address = ue.address;
    profile = {
        {"schema", 1}, {"description", std::string(ue.model)}, {"release", nullptr}, {"security", nullptr}};
    // A trace cannot show that a capability is absent, so those stay open.
    for (const auto& [name, capability] : ue.capabilities)
      profile["ics"][std::string(name)] = capability.supported ? nlohmann::ordered_json(true) : nullptr;
  });
  sip::MessagePtr registration;
  report.each<report::MessageEntry>([&](const report::MessageEntry& message) {
    if (!registration && message.sender == "ue" && message.start_line.starts_with("REGISTER "))
      registration = sip::Message::parse(message.text);
  });
  profile["ixit"] = registration ? parameters_of(*registration) : nlohmann::ordered_json::object();
  return profile.dump(2, ' ', true, nlohmann::json::error_handler_t::replace) + "\n";
}

}  // namespace imslint::run
