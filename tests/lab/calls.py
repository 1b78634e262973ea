# SPDX-License-Identifier: GPL-2.0-or-later
"""Short ways to set a scene with bare sockets."""
from lab.sip import DOMAIN, Message, Peer, cell

HOME = cell("262-01")
FRANCE = cell("208-01")


def number(digits: str) -> str:
    return f"sip:{digits}@{DOMAIN}"


def register(phone: Peer, scscf: Peer, *granted: str, sos: bool = False,
             expires: int = 600, status: int = 200,
             user: str = f"sip:alice@{DOMAIN}") -> Message:
    """`granted` goes into the S-CSCF's reply. Gives the REGISTER it saw."""
    request = phone.request(
        f"sip:{DOMAIN}", f"To: <{user}>", f"From: <{user}>;tag=1",
        f"Contact: <sip:alice@{phone.hostport}{';sos' if sos else ''}>"
        f";expires={expires}", method="REGISTER")
    seen = scscf.expect("REGISTER")
    scscf.reply(seen, status, *granted)
    assert phone.final(request).status == status
    return seen
