#pragma once

#include <deque>
#include <memory>
#include <string_view>
#include <vector>

#include "body/multipart.h"
#include "body/sdp.h"
#include "body/sms.h"
#include "body/xml.h"
#include "sip/message.h"

namespace imslint::rules {

// Decodes each body at most once while one message is judged.
class BodyCache {
 public:
  const body::Parts& parts(const sip::Message& message);
  const body::Sdp& sdp(std::string_view text);
  std::size_t sdp_count() const { return descriptions_.size(); }
  const body::XmlDocument& xml(std::string_view text);
  const body::SmsPdu& sms(std::string_view pdu);
  // Null unless a rule has asked for it.
  const body::SmsPdu* decoded_sms(std::string_view pdu) const;
  void clear();

 private:
  template <class Decoded>
  using Entries = std::deque<std::pair<std::string_view, Decoded>>;

  Entries<body::Parts> parts_;
  std::vector<std::pair<std::string_view, std::shared_ptr<const body::Sdp>>> descriptions_;
  Entries<body::XmlDocument> documents_;
  Entries<body::SmsPdu> pdus_;
};

}  // namespace imslint::rules
