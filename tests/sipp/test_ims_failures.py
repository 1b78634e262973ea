# SPDX-License-Identifier: GPL-2.0-or-later
"""Kamailio's IMS example, changed as documented, with its flood guard on and
with ims_qos talking to a PCRF that fails."""
import pytest

from ims.example import edit, start, stock_example
from ims.peers import call, handset, node, register
from lab.calls import HOME, Dialog, number
from lab.checks import SOS, assert_380
from lab.process import wait_until
from lab.site import ACCESS, ECSCF, SCSCF
from rx.pcrf import Pcrf, cdp_file, refusal

FRIEND = number("+4930901820")
SDP = "Content-Type: application/sdp"
MEDIA = (b"v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\n"
         b"t=0 0\r\nm=audio 4000 RTP/AVP 0\r\na=rtpmap:0 PCMU/8000\r\n")


def test_flood_guard_lets_emergencies_through(site):
    server = start(site, "stock", WITH_ANTIFLOOD="1")
    phone, scscf, ecscf = handset(site), node(site, SCSCF), node(site, ECSCF)
    register(phone, scscf)
    for _ in range(100):
        phone.request(FRIEND, "Max-Forwards: 0", method="MESSAGE")
    wait_until(lambda: "request from blocked IP" in server.log, "the ban")

    call(phone, ecscf, number("112"), HOME)
    assert ";sos" in register(phone, scscf, HOME, sos=True)["Contact"]
    invite = phone.request(SOS, HOME)
    ecscf.reply(ecscf.expect("INVITE"), 180)
    while phone.receive().status != 180:
        pass
    phone.follow(invite, "CANCEL", invite["To"])
    ecscf.expect("CANCEL")


class Network:
    """With a handset that registered while the PCRF was well."""

    def __init__(self, site, seconds=5):
        site.isolate()
        self.pcrf = Pcrf(site)
        main = stock_example(site)
        edit(main, r'[^"]*/pcscf\.xml', str(cdp_file(site, seconds)))
        # The example of 5.6 lacks this, and ims_qos does nothing without it.
        edit(main, r"^route\[RELAY\] {", r"\g<0> setflag(FLT_DIALOG);")
        self.server = site.kamailio(main, WITH_RX="1")
        self.phone = handset(site)
        self.scscf, self.ecscf = node(site, SCSCF), node(site, ECSCF)
        self.path = f"sip:term@{site.host}:{ACCESS};lr"
        wait_until(lambda: self.pcrf.connections and self.is_connected(),
                   "cdp to connect")
        register(self.phone, self.scscf)

    def is_connected(self):
        return "I_Open" in str(self.server.rpc("cdp.list_peers"))

    def fail(self, how):
        self.pcrf.says = refusal() if how == "refuses" else {}
        self.pcrf.silent = how == "is silent"
        if how == "is down":
            self.pcrf.stop()
            wait_until(lambda: not self.is_connected(), "cdp to notice")

    def offer(self, callee, uri):
        invite = self.phone.request(uri, HOME, SDP, body=MEDIA)
        return invite, callee.expect("INVITE")

    def answer(self, callee, seen, status):
        callee.reply(seen, status, f"Contact: <sip:{callee.hostport}>", SDP,
                     body=MEDIA)

    def converse(self, uri, early=True):
        """An emergency call whose media change once, and which the caller
        ends. Neither end hears anything else."""
        phone, ecscf = self.phone, self.ecscf
        invite, seen = self.offer(ecscf, uri)
        for status in [183] * early + [200]:
            self.answer(ecscf, seen, status)
            while (reply := phone.receive()).status == 100:
                pass
            assert reply.status == status
        dialog = Dialog(phone, invite, reply)
        dialog.request("ACK")
        assert ecscf.receive().method == "ACK"
        dialog.cseq += 1
        again = phone.request(
            dialog.target, f"To: {dialog.remote}", f"Call-ID: {dialog.call_id}",
            "CSeq: 2 INVITE", "Route: " + ", ".join(dialog.route), SDP,
            body=MEDIA)
        self.answer(ecscf, ecscf.expect("INVITE"), 200)
        reply = phone.final(again)
        assert reply.status == 200
        dialog.target = reply["Contact"].strip("<>")
        dialog.request("ACK")
        assert ecscf.receive().method == "ACK"
        assert dialog.exchange(ecscf, "BYE")["From"] == invite["From"]


def test_bearer_is_asked_for_and_released(site):
    net = Network(site)
    net.converse(number("112"))
    opened = net.pcrf.wait_for("AAR", 2)
    assert b"4000" in opened.bytes
    assert net.pcrf.wait_for("STR").session == opened.session


@pytest.mark.parametrize("how", ["refuses", "is silent", "is down"])
def test_failing_pcrf(site, how):
    net = Network(site, 1 if how == "is silent" else 5)
    net.fail(how)
    net.converse(number("112"), early=how != "refuses")
    asked = len(net.pcrf.got("AAR"))
    assert (asked > 1) == (how != "is down")
    register(net.phone, net.scscf, HOME, sos=True)
    assert len(net.pcrf.got("AAR")) == asked


def test_bearer_refused_before_the_answer(site):
    net = Network(site)
    net.fail("refuses")
    net.converse(SOS)

    invite, seen = net.offer(net.ecscf, number("112"))
    net.answer(net.ecscf, seen, 183)
    assert_380(net.phone.final(invite), SOS, net.path)
    assert net.ecscf.expect("CANCEL")["Call-ID"] == invite["Call-ID"]

    # An ordinary call is still the example's to end.
    invite, seen = net.offer(net.scscf, FRIEND)
    net.answer(net.scscf, seen, 183)
    assert net.phone.final(invite).status >= 400
