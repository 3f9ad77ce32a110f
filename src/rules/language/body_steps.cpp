// The selector steps that look into a message body.
#include "base/text.h"
#include "rules/language/evaluation.h"

namespace imslint::rules {

void Evaluation::apply_to_body(const Step& step, const Value& value) {
  const auto* part = value.kind == Kind::part ? static_cast<const body::Part*>(value.detail) : nullptr;
  switch (step.op) {
    case Op::part:
    case Op::multipart_error:
      return push_parts(step, value);
    case Op::type:
      return push_if_any(part ? part->media_type : "");
    case Op::content_id:
      return push_if_any(part ? part->content_id : "", Kind::exact);
    case Op::disposition:
      return push_if_any(part ? part->disposition : "");
    case Op::xml:
    case Op::xml_error:
      return push_xml(step, value);
    default:
      return push_sms(step, value);
  }
}

void Evaluation::push_parts(const Step& step, const Value& value) {
  if (value.kind != Kind::body) return;
  const body::Parts& parts = bodies_.parts(*static_cast<const sip::Message*>(value.detail));
  if (parts.over_limit) obstacle_ = "the body has more parts, or nests them deeper, than imslint reads";
  if (step.op == Op::multipart_error) return push_if_any(parts.error);
  for (const body::Part& part : parts.parts) {
    if (step.argument.empty() || iequals(part.media_type, step.argument)) {
      push(Value{part.content, Kind::part, sip::HeaderId::other, &part});
    }
  }
}

void Evaluation::push_xml(const Step& step, const Value& value) {
  const bool is_node = value.kind == Kind::xml;
  if (is_node && !value.detail) return;
  const body::XmlDocument& document = is_node ? *value.document : bodies_.xml(value.text);
  if (document.over_limit()) {
    obstacle_ = "the XML nests deeper than imslint reads";
  } else if (step.op == Op::xml_error) {
    push_if_any(document.error());
  } else {
    for (const body::XmlNode& node : document.select(step.path, is_node ? value.detail : nullptr)) {
      push(Value{node.text, Kind::xml, sip::HeaderId::other, node.element, &document});
    }
  }
}

void Evaluation::push_sms(const Step& step, const Value& value) {
  if (context_->current->envelope.rewritten) {
    obstacle_ = "a text log does not keep a binary body";
    return;
  }
  const body::SmsPdu& pdu = bodies_.sms(value.text);
  if (!pdu.unavailable.empty() && (pdu.fields.empty() || pdu.fields.front().name != step.argument)) {
    obstacle_ = pdu.unavailable;
  } else if (step.op == Op::sms_error) {
    push_if_any(pdu.error);
  } else {
    for (const body::SmsField& field : pdu.fields) {
      if (field.name == step.argument) push(field.value);
    }
  }
}

}  // namespace imslint::rules
