#pragma once

#include <optional>

#include "ims/observed.h"
#include "ipsec/secrets.h"

namespace imslint::ims {

// Whether the request's digest response follows from a known secret; nothing if none is known. `secrets` may
// be null.
std::optional<bool> digest_verifies(const Observed& request, const ipsec::Secrets* secrets);

}  // namespace imslint::ims
