#pragma once

#include <string>

#include "wireshark/module_interface.h"

namespace imslint::wireshark {

OpenedFile open_with_wiretap(const std::string& path);

}  // namespace imslint::wireshark
