#pragma once

#include <vector>

#include "ims/description.h"

namespace imslint::ims {

// What each side has said that its RTP payload types stand for, in the streams of a session (RFC 3264 8.3.2).
class PayloadTypes {
 public:
  // Returns an earlier message of the same sender in which one of them stood for something else, or null.
  ObservedPtr learn(const Description& description);
  // An offer that was refused has said nothing.
  void forget(const ObservedPtr& offer);

 private:
  struct Meaning {
    std::size_t stream = 0;
    std::string number, encoding;
    ObservedPtr message;
  };

  std::vector<Meaning> meanings_;
};

}  // namespace imslint::ims
