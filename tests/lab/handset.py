# SPDX-License-Identifier: GPL-2.0-or-later
"""The steps of SIPp scenarios for a handset."""
from itertools import count
from typing import Sequence

from lab.sip import DOMAIN

# As the URI of a Call: the Contact of the last 380.
REDIRECTED = "[$urn]"
VIA = "Via: SIP/2.0/[transport] [local_ip]:[local_port];rport;branch="
serial = count(1)


def send(*lines: str, body: str = "", attributes: str = "") -> str:
    text = "\n".join([*lines, "Content-Length: [len]", "", body])
    return f"<send {attributes}><![CDATA[\n{text}]]></send>"


def contact(sos: bool) -> str:
    return ("Contact: <sip:alice@[local_ip]:[local_port];transport=[transport]"
            + (";sos>" if sos else ">"))


class Call:
    """The steps of one Call-ID. SIPp matches on what follows the slashes."""

    def __init__(self, uri: str, *headers: str, to: str = "",
                 caller: str = f"sip:alice@{DOMAIN}") -> None:
        number = next(serial)
        self.uri, self.headers = uri, headers
        self.to = f"To: <{to or uri}>"
        self.via = f"{VIA}z9hG4bK-{number}-[pid]-[call_number]"
        self.common = [f"From: <{caller}>;tag={number}", "Max-Forwards: 70",
                       f"Call-ID: {number}///[call_id]"]

    def start(self, method: str, *headers: str, body: str = "") -> list[str]:
        return [send(f"{method} {self.uri} SIP/2.0", self.via, self.to,
                     *self.common, f"CSeq: 1 {method}", *headers,
                     *self.headers, body=body,
                     attributes='retrans="500"'),
                '<recv response="100" optional="true"/>']

    def invite(self, sos: bool = False, body: str = "") -> list[str]:
        return self.start("INVITE", contact(sos), body=body)

    def refused(self, status: int, remember: bool = False) -> list[str]:
        """With `remember`, the reply's Contact becomes REDIRECTED."""
        action = ('<action><ereg regexp="urn:[a-z0-9:.-]+" search_in="hdr" '
                  'header="Contact:" check_it="true" assign_to="urn"/>'
                  '</action>') if remember else ""
        return [f'<recv response="{status}">{action}</recv>',
                send(f"ACK {self.uri} SIP/2.0", self.via, "[last_To:]",
                     *self.common, "CSeq: 1 ACK")]

    def in_dialog(self, method: str, number: int) -> str:
        return send(f"{method} [next_url] SIP/2.0", f"{self.via}-{method}",
                    "[last_To:]", *self.common, f"CSeq: {number} {method}",
                    "[routes]")

    def answered(self) -> list[str]:
        """And hung up."""
        return ['<recv response="200" rrs="true"/>',
                self.in_dialog("ACK", 1), self.in_dialog("BYE", 2),
                '<recv response="200"/>']

    def cancelled(self) -> list[str]:
        """Once it rings. The 487 may overtake the 200 to the CANCEL."""
        return ['<recv response="180"/>',
                send(f"CANCEL {self.uri} SIP/2.0", self.via, self.to,
                     *self.common, "CSeq: 1 CANCEL"),
                '<recv response="200" optional="true"/>', *self.refused(487)]


def register(*headers: str, sos: bool = False, status: int = 200,
             user: str = f"sip:alice@{DOMAIN}") -> list[str]:
    call = Call("sip:" + user.split("@")[1], *headers, to=user, caller=user)
    return [*call.start("REGISTER", contact(sos) + ";expires=600",
                        "Supported: path"),
            f'<recv response="{status}"/>']


def dial(uri: str, status: int, headers: Sequence[str] = (), sos: bool = False,
         remember: bool = False, body: str = "") -> list[str]:
    """A whole call that ends in this status."""
    call = Call(uri, *headers)
    return call.invite(sos, body) + (
        call.answered() if status == 200 else call.refused(status, remember))
