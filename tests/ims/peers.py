# SPDX-License-Identifier: GPL-2.0-or-later
"""Bare sockets in the network namespace of an isolated site."""
import socket
import subprocess
import sys
from typing import Sequence

from lab.sip import Address, Message, Peer
from lab.site import ACCESS, Site

# A socket stays in the namespace that made it, whoever uses it.
HAND_OVER = """import _socket as s, sys
new = s.socket(s.AF_INET, int(sys.argv[1]))
s.socket(fileno=0).sendmsg([b"."], [
    (s.SOL_SOCKET, s.SCM_RIGHTS, new.fileno().to_bytes(4, sys.byteorder))])"""


def new_socket(site: Site, transport: str) -> socket.socket:
    kind = socket.SOCK_DGRAM if transport == "udp" else socket.SOCK_STREAM
    ours, theirs = socket.socketpair()
    with ours, theirs:
        subprocess.run([*site.prefix, sys.executable, "-ISc", HAND_OVER,
                        str(int(kind))], stdin=theirs, check=True)
        made = socket.socket(fileno=socket.recv_fds(ours, 1, 1)[1][0])
    made.settimeout(20)
    return site.enter_context(made)


class Inside(Peer):
    def __init__(self, site: Site, address: Address, proxy: Address,
                 transport: str = "udp") -> None:
        self.transport, self.proxy = transport, proxy
        self.socket = new_socket(site, transport)
        self.socket.bind(address)
        self.hostport = "%s:%d" % self.socket.getsockname()
        self.unread = b""
        self.seen = set()
        if transport == "tcp":
            self.socket.connect(proxy)


def node(site: Site, port: int) -> Peer:
    return Inside(site, (site.host, port), (site.host, ACCESS))


def handset(site: Site, transport: str = "udp") -> Peer:
    return Inside(site, (site.handsets, 0), (site.host, ACCESS), transport)


def grant(scscf: Peer, identities: Sequence[str] = ()) -> Message:
    """Accepts the next REGISTER as an S-CSCF does, and gives it."""
    seen = scscf.expect("REGISTER")
    scscf.reply(seen, 200, f"Contact: {seen['Contact']}",
                f"Service-Route: <sip:orig@{scscf.hostport};lr>",
                "P-Associated-URI: " + ", ".join([seen["To"], *identities]))
    return seen


def in_dialog(phone: Peer, answer: Message, method: str, number: int,
              *headers: str, body: bytes = b"") -> Message:
    """A request of the caller's in the dialog that a 2xx has made."""
    routes = ",".join(answer.all("Record-Route")).split(",")
    return phone.request(
        answer["Contact"].strip("<>"), f"CSeq: {number} {method}",
        *(f"{name}: {answer[name]}" for name in ("From", "To", "Call-ID")),
        "Route: " + ", ".join(reversed(routes)), *headers, method=method,
        body=body)


def connect(phone: Peer, callee: Peer, uri: str,
            *headers: str) -> tuple[Message, Message]:
    """Gives the INVITE as the callee got it, and the 200 as the caller did."""
    invite = phone.request(uri, *headers)
    seen = callee.expect("INVITE")
    callee.reply(seen, 200, f"Contact: <sip:{callee.hostport}>")
    answer = phone.final(invite)
    assert answer.status == 200
    in_dialog(phone, answer, "ACK", 1)
    callee.expect("ACK")
    return seen, answer
