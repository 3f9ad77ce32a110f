#pragma once

#include <optional>

#include "ims/assumptions.h"
#include "ims/context.h"
#include "ims/security.h"
#include "ims/server_port.h"

namespace imslint::ims {

// What other traffic shows of a registration, or of the part of one, that the capture lacks. A value is
// taken from a packet, from the other side or from an earlier message, never from the header that is judged.
class Inference {
 public:
  // The mechanism in use where no REGISTER tells; unknown if nothing has shown it either.
  Security security(Context& context, Security declared);

  // Supplies the sources that the registration has left empty. `foreseen` comes from a later message.
  void observe(Context& context, const std::optional<PortSighting>& foreseen, Assumptions& assumptions);

  // The ports in the Security-Verify headers that security() has seen.
  const Agreement& verified_ports() const { return verified_ports_; }

 private:
  void describe_contact(Context& context, Assumptions& assumptions);
  void describe_ue_port(Context& context, const std::optional<PortSighting>& foreseen,
                        Assumptions& assumptions);
  void learn_network_port(const Observed& request, Assumptions& assumptions);
  void describe_verify(Context& context, Assumptions& assumptions);

  Security shown_ = Security::unknown;
  bool has_shown_sas_ = false;
  Agreement verified_ports_{nullptr, nullptr};
  ServerPortFinder finder_;
  std::uint16_t ue_port_ = 0;
  // Stand-ins for the missing messages, which hold the inferred values in the headers that would have had
  // them.
  ObservedPtr contact_, ue_ports_, network_ports_;
  ObservedPtr last_verify_;
};

}  // namespace imslint::ims
