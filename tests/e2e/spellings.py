"""Other legal ways to write the same SIP message (RFC 3261 7.3, 19.1.4 and 25.1).

A spelling maps a list of (name, value) to another. The start line comes first and has no name.
"""

import re
from ipaddress import IPv6Address

COMPACT = {"Via": "v", "From": "f", "To": "t", "Call-ID": "i", "Contact": "m", "Content-Length": "l",
           "Content-Type": "c", "Supported": "k", "Event": "o", "Accept-Contact": "a",
           "Request-Disposition": "d"}
OPTION_TAGS = {"Supported", "Require", "Proxy-Require"}
MECHANISMS = {"Security-Client", "Security-Server", "Security-Verify"}
ROUTES = {"Route", "Record-Route", "Service-Route", "Path"}
ADDRESSES = ROUTES | {"From", "To", "Contact", "P-Associated-URI", "P-Asserted-Identity",
                      "P-Preferred-Identity", "P-Called-Party-ID"}
LISTS = OPTION_TAGS | MECHANISMS | ROUTES | {"Via", "Accept", "Allow", "P-Associated-URI"}
CREDENTIALS = {"Authorization", "WWW-Authenticate"}
WITH_PARAMETERS = ADDRESSES | MECHANISMS | {"Via", "Accept-Contact", "Subscription-State",
                                            "P-Access-Network-Info"}
STRUCTURED = LISTS | CREDENTIALS | WITH_PARAMETERS
NUMBERS = {"CSeq", "Max-Forwards", "Content-Length", "Expires", "RSeq", "RAck"}
QUOTED = r'"(?:\\.|[^"\\])*"'
ENCLOSED = rf"{QUOTED}|<[^>]*>"


def outside(skipped, pattern, replacement, text):
    """Replaces `pattern`, by a function of its text, wherever it is not within `skipped`."""
    return re.sub(f"({skipped})|{pattern}", lambda match: match[1] or replacement(match[0]), text)


def pieces(separator, value):
    return [piece.strip() for piece in outside(ENCLOSED, separator, lambda _: "\0", value).split("\0")]


def each_header(change):
    """Makes a spelling from a function that gives a header's new value, or a list of values."""
    def spelling(headers):
        changed = [(name, change(name, value)) for name, value in headers]
        return [(name, value) for name, values in changed
                for value in (values if isinstance(values, list) else [values])]
    return spelling


def each_name(change):
    return lambda headers: [(name and change(name), value) for name, value in headers]


@each_header
def split_lists(name, value):
    return pieces(",", value) if name in LISTS else value


def joined_lists(headers):
    joined = {}
    for name, value in headers:
        joined[name] = f"{joined[name]},{value}" if name in joined else value
    return list(joined.items())


def header_order(headers):
    return headers[:1] + sorted(headers[1:], key=lambda header: header[0].lower())


def extra_headers(headers):
    return [headers[0], ("X-Via", "SIP/2.0/UDP decoy.example.net"), ("Subject", ""), *headers[1:],
            ("X-Note", 'Expires: 1, "unclosed <'), ("Organization", "Example")]


@each_header
def extra_parameters(name, value):
    return value + ';x-note="a;b=c, d"' if name in ("Contact", "From", "To") else value


@each_header
def extra_option_tags(name, value):
    return ", ".join(["x-example", *pieces(",", value)[::-1]]) if name == "Supported" else value


@each_header
def parameter_order(name, value):
    if name in CREDENTIALS:
        return "Digest " + ", ".join(pieces(",", value.removeprefix("Digest "))[::-1])
    if name not in WITH_PARAMETERS:
        return value
    items = [pieces(";", item) for item in pieces(",", value)]
    return ", ".join(";".join([first, *rest[::-1]]) for first, *rest in items)


@each_header
def token_case(name, value):
    if name in OPTION_TAGS | MECHANISMS | {"Content-Type", "Accept", "Subscription-State"}:
        return value.upper()
    if name == "Via":
        value = re.sub(r"SIP/2\.0/\w+", lambda match: match[0].lower(), value)
    if name in STRUCTURED:
        return outside(ENCLOSED, r"^Digest [\w-]+|[;,] ?[\w.+-]+(?=[=;]|$)", str.upper, value)
    return value


@each_header
def uri_case(_, value):
    return outside(QUOTED, r"sip:|;lr|;gr=|;user=|[a-z0-9.]+\.(?:org|net)\b", str.upper, value)


@each_header
def escapes(_, value):
    return outside(QUOTED, r"(?<=sip:)\w(?=[^\s>]*@)", lambda letter: f"%{ord(letter):02x}", value)


@each_header
def ipv6_in_full(_, value):
    return outside(QUOTED, r"\[[0-9a-f:]+\]", lambda host: f"[{IPv6Address(host[1:-1]).exploded.upper()}]",
                   value)


@each_header
def visual_separators(_, value):
    return value.replace("tel:+999", "tel:+(999)-")


def display_names(display_name):
    return each_header(lambda name, value: outside(QUOTED, "<", lambda _: f"{display_name}<", value)
                       if name in ADDRESSES else value)


@each_header
def no_angle_brackets(name, value):
    return re.sub(r"^<([^;,?>]*)>", r"\1", value) if name in ("From", "To", "Contact") else value


@each_header
def leading_zeros(name, value):
    return f"00{value}" if name in NUMBERS else value


@each_header
def reason_phrases(name, value):
    return re.sub(r"^(SIP/2.0 \d+) .*", r"\1 Sehr schön", value) if not name else value


@each_header
def white_space(name, value):
    if name in ("CSeq", "RAck"):
        return value.replace(" ", " \t ")
    if name not in STRUCTURED:
        return value
    return outside(ENCLOSED, "[;,=/]" if name == "Via" else "[;,=]", lambda mark: f" {mark}\t", value)


@each_header
def no_white_space(name, value):
    return outside(ENCLOSED, ", ", str.strip, value) if name else value


@each_header
def folding(name, value):
    if name in STRUCTURED:
        value = outside(ENCLOSED, "[;,]", lambda mark: f"{mark}\n\t", value)
    return "\n  " + value if name and value else value


# In an order in which each still understands what those before it wrote.
SPELLINGS = {
    "extra parameters": extra_parameters,
    "extra option tags": extra_option_tags,
    "parameter order": parameter_order,
    "escapes": escapes,
    "visual separators": visual_separators,
    "IPv6 in full": ipv6_in_full,
    "token case": token_case,
    "URI case": uri_case,
    "no angle brackets": no_angle_brackets,
    "quoted display names": display_names('"Zoë \\"Z\\", <sip:a@b>;tag=1"'),
    "plain display names": display_names("Test User "),
    "leading zeros": leading_zeros,
    "reason phrases": reason_phrases,
    "joined lists": joined_lists,
    "split lists": split_lists,
    "no white space": no_white_space,
    "white space": white_space,
    "folding": folding,
    "extra headers": extra_headers,
    "header order": header_order,
    "compact names": each_name(lambda name: COMPACT.get(name, name)),
    "upper-case names": each_name(str.upper),
    "lower-case names": each_name(str.lower),
}
COLONS = {"no white space": ":", "white space": " \t:  "}
ALL_AT_ONCE = [name for name in SPELLINGS if name not in ("plain display names", "no white space")]


def respell(names, senders=("ue", "network")):
    """Gives the `respell` option of the generator for these spellings."""
    colon = next((COLONS[name] for name in names if name in COLONS), ": ")

    def apply(sender, text):
        if sender not in senders:
            return text
        head, gap, body = text.partition("\n\n")
        start_line, *lines = head.split("\n")
        headers = [("", start_line), *(tuple(line.split(": ", 1)) for line in lines)]
        for name in names:
            headers = SPELLINGS[name](headers)
        return "\n".join(f"{name}{colon}{value}" if name else value for name, value in headers) + gap + body

    return apply
