#pragma once

#include "report/formats/text_page.h"
#include "report/model/tally.h"

namespace imslint::report {

// The test cases that were seen, the same by handset model, and how to provoke the others.
void write_matrix(const Tally& tally, TextPage& page);

}  // namespace imslint::report
