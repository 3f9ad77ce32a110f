"""Turns flows, which are text files of SIP messages, into captures. See samples/README.md."""

from .errors import FlowError
from .options import Options
from .trace import Trace, generate, write_pcap

__all__ = ["FlowError", "Options", "Trace", "generate", "write_pcap"]
