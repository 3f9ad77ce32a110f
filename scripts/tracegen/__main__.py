"""Writes the capture of a flow. See samples/README.md."""

import argparse
import sys
from pathlib import Path

from . import FlowError, Options, generate
from .keys import KEY_FORMS
from .options import CIPHERS, INTEGRITY


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tracegen", description=__doc__,
                                     argument_default=argparse.SUPPRESS)
    add = parser.add_argument
    add("flow", help="a name in samples/flows, or a path")
    add("-o", "--output", type=Path, required=True, help="the pcap file to write")
    add("--keys", type=Path, default=None, help="also write the keys to this file")
    add("--key-form", choices=KEY_FORMS, default="esp_sa")
    add("--edit", action="append", default=[], help="for example 'invite: drop Route'; may be repeated")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="a variable; may be repeated")
    add("--lose", type=int, default=None, metavar="FRAME", help="leave this frame out")
    add("--ip", type=int, choices=(4, 6))
    add("--transport", choices=("udp", "tcp"))
    add("--no-esp", dest="esp", action="store_false", help="clear text between the protected ports")
    add("--ealg", choices=CIPHERS)
    add("--alg", choices=INTEGRITY)
    add("--gtp", action="store_true", help="carry the UE's packets in GTP-U")
    add("--ues", type=int, help="how many UEs play the flow")
    add("--mtu", type=int, help="fragment larger IP packets")
    add("--mss", type=int, help="the most bytes in a TCP segment")
    add("--scatter", action="store_true", help="random fragment and segment sizes, in random order")
    add("--duplicates", type=float, metavar="SHARE", help="the share of packets captured twice, 0 to 1")
    add("--seed", type=int)
    add("--start", metavar="LABEL", help="the first message captured")
    add("--until", metavar="LABEL", help="the last message captured")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    chosen = {name: value for name, value in vars(arguments).items() if name in vars(Options())}
    variables = dict(setting.partition("=")[::2] for setting in arguments.set)
    try:
        trace = generate(arguments.flow, Options(variables=variables, **chosen), arguments.edit)
        if arguments.lose is not None:
            trace = trace.without(arguments.lose)
        arguments.output.write_bytes(trace.pcap())
        if arguments.keys:
            arguments.keys.write_text(trace.keys(arguments.key_form))
    except (FlowError, OSError, ValueError) as error:
        print(f"tracegen: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
