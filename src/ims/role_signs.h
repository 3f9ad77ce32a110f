#pragma once

#include "base/envelope.h"
#include "sip/message.h"

// What one message gives away about its sender and recipient.
namespace imslint::ims {

// Only a UE sends this, and only to its P-CSCF.
bool is_surely_from_ue(const Envelope& envelope, const sip::Message& message);

// Only a P-CSCF sends this, and only to a UE.
bool is_surely_to_ue(const sip::Message& message);

// It was relayed, or bears a header that only network nodes write.
bool bears_network_marks(const sip::Message& message);

// A request that has passed no proxy.
bool is_first_hop(const sip::Message& message);

// A request that has reached the user agent it names.
bool is_last_hop(const Envelope& envelope, const sip::Message& message);

// Its sender says of itself what only an IMS client would.
bool is_from_ims_client(const sip::Message& message);

// It treats its recipient as a subscriber of an IMS.
bool is_for_ims_client(const sip::Message& message);

}  // namespace imslint::ims
