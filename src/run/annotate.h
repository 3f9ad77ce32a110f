#pragma once

#include "report/model/report.h"
#include "run/decrypt.h"

namespace imslint::run {

// Reads the recording of `report` again, and writes it decrypted, with each finding as a packet comment.
// Throws InputError.
void annotate_capture(const std::vector<std::string>& files, const ipsec::Secrets& secrets,
                      const report::Report& report, OutputFile& out);

}  // namespace imslint::run
