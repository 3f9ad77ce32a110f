"""Writes SIP messages as loggers, terminals and web pages do. An entry of a log is a list of lines."""

import json
import textwrap

HEADING = "2026-03-04 10:{minute:02}:{second:02}.250"
OTHER_LINES = ["03-04 10:00:05.100   901   955 I PowerHal: boost ended", "[  812.004211] wlan0: rssi=-70;",
               "I/Gps( 901): fix=3, sats=9"]


def lines_of(message):
    """Bytes are kept as Latin-1 characters, and each line keeps its CR."""
    return message.decode("latin-1").removesuffix("\n").split("\n")


def heading(number):
    return HEADING.format(minute=number // 60, second=number % 60)


def printable(line):
    return "".join(c if " " <= c <= "~" else "." for c in line)


def without_cr(lines):
    return [line.removesuffix("\r") for line in lines]


def plain(number, lines):
    return [heading(number) + " SIP", *lines, ""]


def modem(number, lines):
    return [f"2026 Mar  4  {heading(number)[11:]}  [3C]  0x156E  IMS SIP Message", "Version = 1",
            "Sip Message = " + lines[0], *lines[1:], ""]


def logcat(number, lines):
    return [f"{heading(number)[5:]}  2211  2290 D Sip: {line}" for line in without_cr(lines)]


def numbered(number, lines):
    return [f"{number * 50 + index}: {line}" for index, line in enumerate(lines)]


def compose(number, lines):
    return ["pcscf  | " + line for line in [f"{number}(88) INFO: <script>: {lines[0]}", *lines[1:], ""]]


def freeswitch(number, lines):
    rule = "   " + "-" * 72
    return [f"recv 900 bytes from udp/[192.0.2.1]:5060 at {heading(number)[11:]}:", rule,
            *("   " + line for line in without_cr(lines)), rule]


def pjsip(number, lines):
    return [f"{heading(number)[11:]} pjsua_core.c  .TX 900 bytes to UDP 192.0.2.9:5060:", *lines,
            "--end msg--"]


def quoted(number, lines):
    return ["> " + line for line in ["```", *without_cr(lines), "```"]]


def ngrep(number, lines):
    return ["#", "U " + heading(number).replace("-", "/"), *map(printable, lines), ""]


def tcpdump(number, lines):
    return [f"{heading(number)[11:]} IP ue.sip > pcscf.sip: SIP: {lines[0].strip()}",
            "E..I....@..r.....5.^" + lines[0], *map(printable, without_cr(lines[1:])), ""]


def syslog(number, lines):
    text = "".join(c if c >= " " else f"#{ord(c):03o}" for c in "\n".join(lines) + "\n")
    return [f"Mar  4 {heading(number)[11:19]} pcscf kamailio[811]: INFO: {text}"]


def json_lines(number, lines):
    return [json.dumps({"sip": "\n".join(lines) + "\n", "time": heading(number)})]


def docker(number, lines):
    return [json.dumps({"log": line + "\n", "time": heading(number)}) for line in lines]


def hex_dump(number, lines):
    data = ("E\0\4\x1f" * 7 + "\n".join(lines) + "\n").encode("latin-1")
    rows = [(at, data[at:at + 16]) for at in range(0, len(data), 16)]
    return [heading(number), *(f"{at:04x}  {row.hex(' '):47}   {printable(row.decode('latin-1'))}"
                               for at, row in rows), ""]


LAYOUTS = [plain, modem, logcat, numbered, compose, freeswitch, pjsip, quoted, ngrep, tcpdump, syslog,
           json_lines, docker, hex_dump]


# What happens to a message before the logger lays it out.

def no_empty_lines(rng, lines):
    return [line for line in lines if line.strip()]


def no_body(rng, lines):
    return lines[:lines.index("\r") + 1] if "\r" in lines else lines


def cut(rng, lines):
    return lines_of("\n".join(lines)[:rng.choice([512, 1000, 1024])].encode("latin-1"))


# What happens to the lines afterwards. Text beyond ASCII is spelled as the bytes of its UTF-8.

def colour(rng, lines):
    return [f"\x1b[1;32m{line}\x1b[0m" for line in without_cr(lines)]


def no_break_spaces(rng, lines):
    return [line.replace(": ", ":\xc2\xa0") if line.isprintable() else line for line in without_cr(lines)]


def foreign_lines(rng, lines):
    at = rng.randrange(1, len(lines) + 1)
    return [*lines[:at], rng.choice(OTHER_LINES), *lines[at:]]


def hard_wrap(rng, lines):
    return [line[at:at + 80] for line in without_cr(lines) for at in range(0, len(line) or 1, 80)]


def word_wrap(rng, lines):
    return [piece for line in without_cr(lines)
            for piece in textwrap.wrap(line, 76, break_long_words=False, break_on_hyphens=False) or [""]]


def double_spacing(rng, lines):
    return [piece for line in without_cr(lines) for piece in (line, "")]


def shown_cr(rng, lines):
    return [line.replace("\r", "^M") for line in lines]


BEFORE = [no_empty_lines, no_body, cut]
AFTER = [shown_cr, no_break_spaces, hard_wrap, word_wrap, foreign_lines, colour, double_spacing]


def write_log(messages, layout=plain, habits=(), rng=None, ending="\n"):
    lines = []
    for number, message in enumerate(messages):
        entry = lines_of(message)
        for habit in (habit for habit in BEFORE if habit in habits):
            entry = habit(rng, entry)
        entry = layout(number, entry)
        for habit in (habit for habit in AFTER if habit in habits):
            entry = habit(rng, entry)
        lines += entry if ending == "\n" else without_cr(entry)
    return "".join(line + ending for line in lines).encode("latin-1")
