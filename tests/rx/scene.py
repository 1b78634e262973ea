# SPDX-License-Identifier: GPL-2.0-or-later
"""The shipped P-CSCF with the Rx module, its PCRF, and the core behind it."""
import os
import select
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Iterator, Sequence

from lab.calls import HOME, number, register
from lab.process import wait_until
from lab.sip import Message, Peer
from lab.site import ACCESS, CFG, ECSCF, SCSCF, Site
from rx.pcrf import REALM, Avps, Pcrf, Received, cdp_file

NORWAY, GERMANY = {"3GPP-SGSN-MCC-MNC": ["24201"]}, {
    "3GPP-SGSN-MCC-MNC": ["26201"]}
PLMN_CHANGE = {"Specific-Action": [16]}
# What becomes of 110 in each.
IN_NORWAY, AT_HOME = "380 sos.fire", "proceed sos.police"

IMSI, MSISDN = "208011234567890", "33612345678"
FRENCH = "ims.mnc001.mcc208.3gppnetwork.org"
TEMPORARY = f"sip:{IMSI}@{FRENCH}"
ROAMER = {
    "Subscription-Id": [
        {"Subscription-Id-Type": 1, "Subscription-Id-Data": IMSI},
        {"Subscription-Id-Type": 0, "Subscription-Id-Data": MSISDN}],
    "User-Equipment-Info": [{"User-Equipment-Info-Type": 0,
                             "User-Equipment-Info-Value": "3520990017614823"}]}
ASSERTED = [f"<tel:+{MSISDN}>", f"<{TEMPORARY}>"]
ANONYMOUS = 'From: "Anonymous" <sip:anonymous@anonymous.invalid>;tag=1'

# Unregistered callers are let through, and roamers register locally.
PLAN = {'<when registration="none" action="reject"/>':
        '<when registration="none" action="proceed"/>'
        '<when registration="emergency" subscriber="roamer" action="reject"'
        ' giba="yes"/>'}
# No test of a PCRF in good health may depend on the machine's load.
PATIENT = {"identity_timeout": 20000, "answer_timeout": 20000}


def contact(phone: Peer, imei: str = "35209900-176148-0",
            expires: int = 600) -> str:
    return (f"Contact: <sip:{phone.hostport};sos>;expires={expires}"
            f';+sip.instance="<urn:gsma:imei:{imei}>"')


def register_roamer(phone: Peer, *headers: str, user: str = TEMPORARY,
                    **device: Any) -> Message:
    return phone.ask(f"sip:{FRENCH}", f"To: <{user}>", f"From: <{user}>;tag=1",
                     contact(phone, **device), HOME, *headers,
                     method="REGISTER")


def outcome(message: Message) -> str:
    """Of what Scene.call() gives."""
    if message.status:
        return " ".join([str(message.status), *(
            each.strip("<>").removeprefix("urn:service:")
            for each in message.all("Contact"))])
    return message.uri.replace("urn:service:", "proceed ")


class Scene:
    """`more` and the Rx module's parameters are added to the configuration."""

    def __init__(self, site: Site, parameters: dict[str, int], more: str = "",
                 config: Path = CFG / "pcscf.cfg", **defines: str) -> None:
        self.site, self.handsets = site, 2
        self.pcrf = Pcrf(site)
        self.scscf, self.ecscf = site.peer(SCSCF), site.peer(ECSCF)
        site.write_plan(PLAN)
        main = site.folder() / "main.cfg"
        main.write_text("\n".join([
            "#!KAMAILIO", f'include_file "{config}"', more,
            *(f'modparam("ims_emergency_rx", "{name}", {value})'
              for name, value in parameters.items()), ""]))
        self.server = site.kamailio(
            main, ["-m", "256"], RX_CONFIG=f'"{cdp_file(site)}"',
            RX_REALM=f'"{REALM}"', **defines)
        pids = [each["PID"] for each in self.server.rpc("core.psx")]
        site.callback(remove_fifos, pids)
        self.wait_connected()

    def wait_connected(self, connected: bool = True) -> None:
        wait_until(lambda: connected == (
            "I_Open" in str(self.server.rpc("cdp.list_peers"))), "cdp", 60)

    @contextmanager
    def sender_stopped(self) -> Iterator[None]:
        sender = next(each["PID"] for each in self.server.rpc("core.psx")
                      if each["DSC"] == "ims_emergency_rx sender")
        os.kill(sender, signal.SIGSTOP)
        try:
            yield
        finally:
            os.kill(sender, signal.SIGCONT)

    def count(self, name: str) -> int:
        return self.server.statistics("ims_emergency_rx").get(name, 0)

    def wait_count(self, name: str, least: int) -> None:
        wait_until(lambda: self.count(name) >= least, f"{name} to be {least}")

    def phone(self, transport: str = "udp", address: str = "") -> Peer:
        """On an address of its own."""
        self.handsets += 1
        peer = Peer((address or f"{self.site.subnet}{self.handsets}", 0),
                    (self.site.host, ACCESS), transport)
        self.site.enter_context(peer.socket)
        return peer

    def register(self, phone: Peer, says: Avps, counted: str = "accepted",
                 **options: Any) -> Received:
        """Gives the AAR, once the module has taken in the PCRF's answer."""
        asked, answered = len(self.pcrf.got("AAR")), self.count(counted)
        self.pcrf.says = says
        register(phone, self.scscf, **options)
        self.wait_count(counted, answered + 1)
        return self.pcrf.wait_for("AAR", asked + 1)

    def follow(self, phone: Peer, request: Message) -> Message:
        """The request as the core gets it, or else its refusal."""
        peers = {peer.socket: peer for peer in (phone, self.ecscf, self.scscf)}
        while ready := ([phone.socket] if phone.unread else
                        select.select(list(peers), [], [], 30)[0]):
            peer = peers[ready[0]]
            message = peer.read()
            if message["Call-ID"] != request["Call-ID"]:
                continue
            if message.method == request.method:
                peer.reply(message, 200, f"Contact: <sip:far@{peer.hostport}>")
                assert phone.final(request).status == 200
                return message
            if message.status >= 200:
                if request.method == "INVITE":
                    phone.follow(request, "ACK", message["To"])
                return message
        raise TimeoutError(f"nothing came of\n{request!r}")

    def call(self, phone: Peer, uri: str, *headers: str) -> Message:
        return self.follow(phone, phone.request(uri, *headers))

    def dial_110(self, phone: Peer, access: str = HOME) -> str:
        return outcome(self.call(phone, number("110"), access))

    def call_anonymously(self, *headers: str) -> Message:
        return self.call(self.phone(), "urn:service:sos", ANONYMOUS, HOME,
                         *headers)

    def wait_ended(self, opened: Received) -> None:
        wait_until(lambda: opened.session not in self.pcrf.sessions
                   and any(each.session == opened.session
                           for each in self.pcrf.got("STR")),
                   f"the end of {opened.session}")

    def wait_clean(self, seconds: float = 20) -> None:
        wait_until(lambda: not self.count("sessions")
                   and not self.pcrf.sessions, "all sessions to end", seconds)


def remove_fifos(pids: Sequence[int]) -> None:
    """cdp leaves them behind."""
    for pid in pids:
        for fifo in Path("/tmp").glob(f"cdp_send_{pid}_*"):
            fifo.unlink(missing_ok=True)


def decode(messages: Sequence[Received], folder: Path) -> list[str]:
    """What tshark makes of each."""
    dump = "".join(f"0 {message.bytes.hex(' ')}\n" for message in messages)
    subprocess.run(["text2pcap", "-q", "-T", "40000,3868", "-", "rx.pcap"],
                   input=dump.encode(), cwd=folder, check=True,
                   capture_output=True)
    return subprocess.run(
        ["tshark", "-n", "-r", "rx.pcap", "-O", "diameter"], cwd=folder,
        check=True, capture_output=True,
        text=True).stdout.split("Diameter Protocol")[1:]
