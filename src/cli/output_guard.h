#pragma once

#include <string>
#include <vector>

// What -o must not replace. Each throws InputError.
namespace imslint::cli {

// An input is a file, "-" for whatever standard input reads, or a folder of rule files.
void refuse_to_replace(const std::string& output, const std::vector<std::string>& inputs);

// "-o $UNSET *.pcap" names a capture that is no input.
void refuse_to_replace_capture(const std::string& output);

}  // namespace imslint::cli
