#pragma once

#include <cstdint>
#include <vector>

#include "ims/conduct/lapse.h"
#include "ipsec/derivation.h"

namespace imslint::ims {

// Whether messages travel as sec-agree has settled (TS 33.203 7.1, 7.2 and 7.4).
class SaUse {
 public:
  static constexpr std::size_t kMaxSets = 8;

  // False if the recipient's IPsec will have discarded the message.
  bool observe(const Context& context, Lapses& lapses);

 private:
  // One side's mechanism in Security-Client or Security-Server.
  struct End {
    std::uint32_t spi_c = 0, spi_s = 0, port_c = 0, port_s = 0;
  };

  // Four SAs.
  struct Set {
    std::uint64_t frame = 0;  // of the challenge
    std::size_t call_id = 0;  // hashed
    Address peer;
    End ue, network;
    std::vector<ipsec::Suite> suites;  // the most preferred that both have; empty if one is unknown to us
    std::uint64_t replaced_in = 0;     // the frame of the 200 that put newer ones to use
    Micros replaced_at = 0;
    bool is_accepted = false;
    std::uint8_t reported = 0;  // a bit for each Sender: a wrong SA is one defect, whatever it carries

    // The SPI that the ports of the packet call for, or 0 if they are not a pair of this set.
    std::uint32_t spi_for(const Observed& message) const;
    const End& recipient(const Observed& message) const { return message.from_ue() ? network : ue; }
  };

  void on_challenge(const Context& context, Lapses& lapses);
  void on_acceptance(const Context& context);
  bool check_protected(const Context& context, Lapses& lapses);
  static bool check_algorithms(const Context& context, Set& set, Lapses& lapses);
  static void check_age(const Context& context, const Set& set, Lapses& lapses);
  bool check_clear(const Context& context, Lapses& lapses) const;
  static void report(Lapse lapse, const Context& context, Set& set, std::string expected,
                     std::string observed, Lapses& lapses);

  std::vector<Set> sets_;  // the newest last
};

}  // namespace imslint::ims
