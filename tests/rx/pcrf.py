# SPDX-License-Identifier: GPL-2.0-or-later
"""A PCRF. Erlang's diameter speaks for it; what it says is decided here."""
import json
import socket
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Mapping

from lab.kamailio import BUILD
from lab.process import Process, wait_until
from lab.site import CFG, Site

PORT = 13868
REALM = "epc.example.net"
RX, TGPP = 16777236, 10415
SUCCESS, UNKNOWN_SESSION = 2001, 5002

Avps = Mapping[str, Any]


def refusal(code: int = 5063) -> Avps:
    return {"Result-Code": [], "Experimental-Result": [
        {"Vendor-Id": TGPP, "Experimental-Result-Code": code}]}


def term(value: Any) -> str:
    """As Erlang reads it."""
    if isinstance(value, Mapping):
        return "#{%s}" % ",".join(f"'{name}'=>{term(each)}"
                                  for name, each in value.items())
    if isinstance(value, list):
        return "[%s]" % ",".join(map(term, value))
    if isinstance(value, str):
        value = value.encode()
    if isinstance(value, bytes):
        return "<<%s>>" % ",".join(map(str, value))
    return str(value)


def unhex(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: unhex(each) for name, each in value.items()}
    if isinstance(value, list):
        return [unhex(each) for each in value]
    if isinstance(value, str) and value.startswith("0x"):
        return bytes.fromhex(value[2:])
    return value


@dataclass
class Received:
    """`avps` has a list for each AVP that rx.dia does not require."""
    name: str
    avps: Avps
    bytes: bytes
    errors: int
    handler: str

    @property
    def session(self) -> str:
        return str(self.avps["Session-Id"].decode())


def cdp_file(site: Site, transaction_timeout: int = 5) -> Path:
    """The shipped file for cdp, aimed at this site's PCRF."""
    text = (CFG / "rx-diameter.xml").read_text()
    for old, new in {
            "127.0.0.1": site.host, '"3868"': f'"{PORT}"', 'Tc="30"': 'Tc="2"',
            'TransactionTimeout="5"':
            f'TransactionTimeout="{transaction_timeout}"'}.items():
        if old not in text:
            raise KeyError(f"rx-diameter.xml does not have {old}")
        text = text.replace(old, new)
    path = site.folder() / "diameter.xml"
    path.write_text(text)
    return path


class Pcrf(Process):
    """Accepts every AAR, and adds `says` to the answer. While `silent` it
    holds requests back, until release()."""

    def __init__(self, site: Site, says: Avps | None = None) -> None:
        self.says, self.silent = says or {}, False
        self.received: list[Received] = []
        self.held: list[Received] = []
        self.sessions: dict[str, Received] = {}
        self.connections = 0
        self.origin = {"Origin-Host": site.host, "Origin-Realm": REALM}
        self.lock = threading.RLock()
        folder = site.folder()
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(str(folder / "control"))
            listener.listen()
            listener.settimeout(60)
            super().__init__(
                [*site.prefix, "erl", "-noinput", "+S", "1", "+sbwt", "none",
                 "+sbwtdcpu", "none", "+sbwtdio", "none", "-pa",
                 str(BUILD / "rx"), "-run", "pcrf", "main", site.host,
                 str(PORT), REALM, "control"], folder)
            site.callback(self.stop)
            self.control = site.enter_context(listener.accept()[0])
        threading.Thread(target=self.serve, daemon=True).start()
        self.wait_ready(lambda: self.listens("tcp", PORT), 60)

    def stop(self) -> None:
        """As a crash does: with no word to the peer."""
        self.kill()

    def serve(self) -> None:
        with suppress(OSError, ValueError), self.control.makefile() as lines:
            for line in lines:
                with self.lock:
                    self.take(unhex(json.loads(line)))

    def take(self, fields: dict[str, Any]) -> None:
        if fields["name"] == "up":
            self.connections += 1
            return
        message = Received(**fields)
        if message.name in ("AAR", "STR"):
            (self.held.append if self.silent else self.answer)(message)
        self.received.append(message)

    def answer(self, request: Received) -> None:
        avps: dict[str, Any] = {"Session-Id": request.session, **self.origin,
                                "Result-Code": [SUCCESS]}
        known = request.session in self.sessions
        if request.name == "AAR":
            avps.update({"Auth-Application-Id": RX, "Auth-Session-State": [0]})
        if not known and (request.name == "STR"
                          or request.avps.get("Rx-Request-Type") == [1]):
            avps["Result-Code"] = [UNKNOWN_SESSION]
        elif request.name == "STR":
            del self.sessions[request.session]
        else:
            avps.update(self.says)
            # An answer without a result leaves the session open, too.
            if ("Experimental-Result" not in avps
                    and avps["Result-Code"] in ([], [SUCCESS])):
                self.sessions[request.session] = request
        self.order(f'reply,"{request.handler}",{term(avps)}')

    def order(self, text: str) -> None:
        with self.lock:
            self.control.sendall(b"{%s}.\n" % text.encode())

    def release(self) -> None:
        """Answers what it has held back, and from now on at once."""
        with self.lock:
            self.silent = False
            while self.held:
                self.answer(self.held.pop(0))

    def got(self, name: str) -> list[Received]:
        with self.lock:
            return [each for each in self.received if each.name == name]

    def wait_for(self, name: str, count: int = 1) -> Received:
        """The message of that name with that number, from 1."""
        return wait_until(lambda: self.got(name)[count - 1:],
                          f"{name} number {count}")[0]

    def ask(self, name: str, opened: Received, avps: Avps) -> Received:
        """Sends an RAR or ASR in the session of an AAR; gives the answer."""
        answer = name[:2] + "A"
        count = len(self.got(answer))
        self.order(f"call,'{name}'," + term({
            "Session-Id": opened.session, **self.origin,
            "Auth-Application-Id": RX,
            "Destination-Host": opened.avps["Origin-Host"],
            "Destination-Realm": opened.avps["Origin-Realm"], **avps}))
        return self.wait_for(answer, count + 1)
