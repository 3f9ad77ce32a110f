#include "run/sa_export.h"

#include <algorithm>
#include <map>

#include "extract/esp_session.h"
#include "keys/esp_sa_file.h"

namespace imslint::run {
namespace {

class SaCollector final : public extract::EspObserver {
 public:
  void on_agreement(const ipsec::Agreement& agreement) override { agreements_.push_back(agreement); }

  void on_sa(const ipsec::SaId& id, const ipsec::SaKeys& keys) override {
    std::vector<ipsec::SaKeys>& known = keys_[id];
    if (known.empty()) order_.push_back(id);
    if (std::find(known.begin(), known.end(), keys) == known.end()) known.push_back(keys);
  }

  void on_end(const ipsec::KeyRing& ring) override {
    for (const ipsec::Agreement& agreement : agreements_) {
      const auto session = ring.keys_of(agreement);
      for (std::size_t i = 0; i < agreement.sas.size(); ++i) {
        const ipsec::SaId& id = agreement.sas[i];
        if (keys_.contains(id)) continue;
        if (session && agreement.suite) {
          on_sa(id, ipsec::with_salt_bits(ipsec::derive_sa_keys(*session, *agreement.suite),
                                          agreement.salt_bits(i)));
        } else if (const auto given = ring.entries_for(id, 1); !given.empty()) {
          on_sa(id, *given.front());
        }
      }
    }
  }

  void write_to(SaExport& result) const {
    for (const ipsec::SaId& id : order_) {
      const std::vector<ipsec::SaKeys>& known = keys_.at(id);
      for (const ipsec::SaKeys& keys : known) result.lines.push_back(keys::format_esp_sa(id, keys));
      result.reuses_spi |= known.size() > 1;
    }
  }

 private:
  std::vector<ipsec::Agreement> agreements_;
  std::map<ipsec::SaId, std::vector<ipsec::SaKeys>> keys_;
  std::vector<ipsec::SaId> order_;
};

}  // namespace

SaExport export_sas(const std::vector<std::string>& files, const ipsec::Secrets& secrets) {
  SaCollector collector;
  SaExport result;
  result.summary = extract::observe_esp(files, secrets, collector);
  collector.write_to(result);
  return result;
}

}  // namespace imslint::run
