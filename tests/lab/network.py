# SPDX-License-Identifier: GPL-2.0-or-later
"""SIPp scenarios for the other side: an S-CSCF and E-CSCFs."""
from lab.handset import send

CALLBACK = "tel:+491710000001"
CONTACT = "Contact: <sip:[local_ip]:[local_port];transport=[transport]>"
INVITE = '<recv request="INVITE"/>'
TAGGED = "[last_To:];tag=[pid]"


def reply(status: str, *headers: str, to: str = TAGGED, via: str = "",
          cseq: str = "[last_CSeq:]", attributes: str = "") -> str:
    return send(f"SIP/2.0 {status}", via or "[last_Via:]", "[last_From:]", to,
                "[last_Call-ID:]", cseq, *headers, attributes=attributes)


# Accepts any registration, and answers any call or text.
ANSWERS = [
    '<recv request="REGISTER" optional="true" next="register"><action>'
    '<ereg regexp="sip:[^>;]+" search_in="hdr" header="To:" assign_to="user"/>'
    '</action></recv>',
    '<recv request="MESSAGE" optional="true" next="text"/>',
    INVITE,
    reply("200 OK", "[last_Record-Route:]", CONTACT),
    # Two workers of a proxy may swap an ACK and the BYE right behind it.
    '<recv request="ACK" optional="true"/>',
    '<recv request="BYE"/>',
    reply("200 OK", to="[last_To:]", attributes='next="end"'),
    '<label id="text"/>',
    reply("200 OK", attributes='next="end"'),
    '<label id="register"/>',
    reply("200 OK", "[last_Path:]", "[last_Contact:]", "[last_Expires:]",
          "Service-Route: <sip:orig@[local_ip]:[local_port];lr>",
          f"P-Associated-URI: <[$user]>, <{CALLBACK}>"),
    '<label id="end"/>',
    "<nop/>",
]

SILENT = [INVITE, '<pause milliseconds="60000"/>']

# The 487 needs the INVITE's two Vias, where the CANCEL has one.
RINGS = [
    '<recv request="INVITE"><action>'
    '<ereg regexp="Via:[^\\r\\n]*\\r\\nVia:[^\\r\\n]*" search_in="msg" '
    'assign_to="vias"/></action></recv>',
    reply("180 Ringing", CONTACT),
    '<recv request="CANCEL"/>',
    reply("200 OK"),
    reply("487 Request Terminated", via="[$vias]", cseq="CSeq: 1 INVITE"),
    '<recv request="ACK"/>',
]


def refuses(status: int) -> list[str]:
    return [INVITE, reply(f"{status} No", CONTACT), '<recv request="ACK"/>']
