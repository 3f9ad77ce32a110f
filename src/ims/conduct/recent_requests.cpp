#include "ims/conduct/recent_requests.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"

namespace imslint::ims {
namespace {

std::uint64_t mixed(std::uint64_t hash, std::string_view text) {
  return hash * 0x9E3779B97F4A7C15U + std::hash<std::string_view>{}(text);
}

std::uint32_t short_hash(std::string_view text) {
  return static_cast<std::uint32_t>(mixed(0, text));
}

std::uint32_t min_se_of(const sip::Message& message) {
  const std::uint64_t seconds = parse_number(message.first(sip::HeaderId::min_se).value).value_or(0);
  return static_cast<std::uint32_t>(std::min<std::uint64_t>(seconds, UINT32_MAX));
}

// Identities may share the Call-ID of a REGISTER, whose From tag may change (RFC 3261 10.2).
std::uint64_t sequence_of(const Context& context) {
  const sip::Message& request = context.message();
  const std::uint64_t call =
      mixed(context.current->network_end().address.hash() + static_cast<unsigned>(context.current->sender()),
            request.call_id());
  return context.method == "REGISTER" ? mixed(call, request.first(sip::HeaderId::to).value)
                                      : mixed(mixed(call, request.from_tag()), request.to_tag());
}

}  // namespace

bool RecentRequests::observe(const Context& context, Lapses& lapses) {
  if (context.message().is_request()) on_request(context, lapses);
  return context.message().status() < 200 || on_final_response(context, lapses);
}

void RecentRequests::on_request(const Context& context, Lapses& lapses) {
  const Observed& observed = *context.current;
  const sip::Message& message = context.message();
  Request request{.id = observed.id,
                  .frame = observed.envelope.frame,
                  .cseq = static_cast<std::uint32_t>(message.cseq().value_or(0)),
                  .method = short_hash(context.method)};
  const bool is_ack = context.method == "ACK";
  // Proxies derive the branch of an ACK from that of its INVITE.
  const bool shares_branch =
      context.method == "CANCEL" || (is_ack && (context.is(Fact::acks_failure) || !observed.from_ue() ||
                                                !context[Source::response].message));
  if (!shares_branch && message.branch().starts_with("z9hG4bK")) {
    request.branch = mixed(static_cast<unsigned>(observed.sender()), message.branch());
    check_branch(context, request, lapses);
  }
  if (!is_ack && context.method != "CANCEL" && message.cseq()) {
    request.sequence = sequence_of(context);
    const auto previous =
        std::ranges::find(requests_.rbegin(), requests_.rend(), request.sequence, &Request::sequence);
    if (previous != requests_.rend()) {
      check_cseq(context, request, *previous, lapses);
      if (previous->min_se != 0 && (context.method == "INVITE" || context.method == "UPDATE"))
        check_min_se(context, *previous, lapses);
    }
  }
  if (requests_.size() == kMaxRequests) requests_.erase(requests_.begin());
  requests_.push_back(request);
}

// RFC 3261 8.1.1.7. With the same method and number it is a late retransmission, or went to another fork.
void RecentRequests::check_branch(const Context& context, const Request& request, Lapses& lapses) const {
  const auto earlier = std::ranges::find(requests_, request.branch, &Request::branch);
  const bool is_copy = earlier != requests_.end() && earlier->method == request.method &&
                       earlier->cseq == request.cseq &&
                       (earlier->sequence == 0 || earlier->sequence == sequence_of(context));
  if (earlier == requests_.end() || is_copy) return lapses.avoid(Lapse::reused_branch);
  lapses.add(Lapse::reused_branch, context, earlier->frame, "a new branch",
             std::string(context.message().branch()));
}

// RFC 3261 8.1.3.5, 10.2 and 12.2.1.1.
void RecentRequests::check_cseq(const Context& context, const Request& request, const Request& previous,
                                Lapses& lapses) {
  const bool is_register = context.method == "REGISTER";
  if (request.cseq > previous.cseq) return lapses.avoid(Lapse::reused_cseq);
  if (request.cseq < previous.cseq && !is_register) return;
  // After no response or a 503 the same request may be tried on another path (RFC 3263 4.3).
  const bool is_same_request = request.cseq == previous.cseq && request.method == previous.method;
  if (is_same_request &&
      (previous.status == 0 || previous.status == 503 || request.branch == previous.branch))
    return;
  // Forking can bring a request to a UE twice, and a UE that starts anew may keep its Call-ID.
  if (!context.current->from_ue() && !context.is(Fact::in_dialog)) return;
  if (is_register && !context.is(Fact::subsequent) && previous.status < 300) return;
  lapses.add(Lapse::reused_cseq, context, previous.frame, fmt::format("more than {}", previous.cseq),
             std::to_string(request.cseq));
}

// RFC 4028 7.4.
void RecentRequests::check_min_se(const Context& context, const Request& refused, Lapses& lapses) {
  const std::uint32_t min_se = min_se_of(context.message());
  if (min_se >= refused.min_se) return lapses.avoid(Lapse::ignored_422);
  lapses.add(Lapse::ignored_422, context, refused.final_frame, fmt::format("at least {}", refused.min_se),
             min_se == 0 ? "absent" : std::to_string(min_se));
}

bool RecentRequests::on_final_response(const Context& context, Lapses& lapses) {
  const ObservedPtr& answered = context[Source::request].message;
  const auto request =
      std::ranges::find(requests_.rbegin(), requests_.rend(), answered ? answered->id : 0, &Request::id);
  if (request == requests_.rend()) return true;
  const sip::Message& response = context.message();
  const std::uint32_t tag = short_hash(response.to_tag());
  if (request->status == 0) {
    request->status = static_cast<std::uint16_t>(response.status());
    request->final_frame = context.current->envelope.frame;
    request->final_tag = tag;
    if (response.status() == 422) request->min_se = min_se_of(response);
    lapses.avoid(Lapse::second_final);
    return true;
  }
  if (request->status == response.status() && request->final_tag == tag) return false;
  // A proxy passes on each fork's 2xx, even after another final response (RFC 3261 16.7).
  if (!context.current->from_ue() && context.method == "INVITE" && !context.is(Fact::in_dialog) &&
      response.status() < 300) {
    return true;
  }
  lapses.add(Lapse::second_final, context, request->final_frame, fmt::format("only the {}", request->status),
             std::to_string(response.status()));
  return false;
}

}  // namespace imslint::ims
