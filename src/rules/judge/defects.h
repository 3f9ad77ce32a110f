#pragma once

#include <string_view>

#include "ims/context.h"
#include "rules/language/table.h"

namespace imslint::rules {

// Whether a syntax defect of the context's message is its sender's own. It is not if a logger may have caused
// it, or if the sender had to copy the value from an earlier message.
bool is_own_defect(const sip::Defect& defect, const ims::Context& context);

// Whether it is in a URI that the sender had to copy from a message that the capture lacks.
bool may_be_copied(const sip::Defect& defect, const ims::Context& context);

// For a defect in a URI, a clause on which part of it is wrong; empty if that is not plain.
std::string_view faulty_part_of_uri(const sip::Defect& defect);

// Whether the row may seem broken only because a text log lacks the body of the message.
bool may_follow_from_lost_body(const Row& row, const ims::Context& context);

}  // namespace imslint::rules
