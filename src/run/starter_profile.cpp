#include "run/starter_profile.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/error.h"
#include "ims/security.h"
#include "sip/params.h"
#include "sip/uri.h"

namespace imslint::run {
namespace {

class ProfileSource final : public report::Sink {
 public:
  void on_message(const report::MessageRecord& record) override {
    if (!registration && record.sender == Sender::ue && record.start_line.starts_with("REGISTER ")) {
      registration = sip::Message::parse(record.text);
    }
  }
  void on_dialog(const ims::DialogRecord& /*dialog*/) override {}
  void on_procedure(const rules::ProcedureRecord& /*procedure*/) override {}
  void on_ue(const report::UeRecord& ue) override { ues.push_back(ue); }

  sip::MessagePtr registration;
  std::vector<report::UeRecord> ues;
};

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
  ProfileSource source;
  const CaptureSummary summary = check_capture({file}, options, source);
  if (!summary.error.empty()) throw InputError(summary.error);
  if (source.ues.empty()) throw InputError(fmt::format("{}: {}", file, summary.incomplete.front()));
  if (source.ues.size() > 1) {
    throw InputError(fmt::format("{}: the capture has {} UEs, such as {} and {}; choose one with --ue", file,
                                 source.ues.size(), source.ues[0].address, source.ues[1].address));
  }
  const report::UeRecord& ue = source.ues.front();
  nlohmann::ordered_json profile = {
      {"schema", 1}, {"description", ue.model}, {"release", nullptr}, {"security", nullptr}};
  // A trace cannot show that a capability is absent, so those stay open.
  for (const rules::CapabilityRecord& capability : ue.capabilities) {
    profile["ics"][std::string(capability.name)] =
        capability.supported ? nlohmann::ordered_json(true) : nullptr;
  }
  profile["ixit"] =
      source.registration ? parameters_of(*source.registration) : nlohmann::ordered_json::object();
  return profile.dump(2, ' ', true, nlohmann::json::error_handler_t::replace) + "\n";
}

}  // namespace imslint::run
