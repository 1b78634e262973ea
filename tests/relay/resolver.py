# SPDX-License-Identifier: GPL-2.0-or-later
"""A DNS server that is the only one an isolated site knows."""
from contextlib import suppress
from threading import Event, Thread

from dnslib import RR, DNSRecord

from ims.peers import new_socket
from lab.site import Site

USE_IT = 'mount --bind "$0" /etc/resolv.conf && exec "$@"'


class Resolver:
    """Answers from `zone`, or not at all while that is None."""

    def __init__(self, site: Site) -> None:
        self.zone: str | None = None
        self.ignored, self.stopped = Event(), Event()
        site.isolate()
        self.socket = new_socket(site, "udp")
        self.socket.bind(("127.0.0.1", 53))
        self.socket.settimeout(0.05)
        settings = site.root / "resolv.conf"
        settings.write_text("nameserver 127.0.0.1\nsearch .\n"
                            "options timeout:30\n")
        site.prefix += ["unshare", "--mount", "sh", "-c", USE_IT, str(settings)]
        thread = Thread(target=self.serve)
        thread.start()
        site.callback(thread.join)
        site.callback(self.stopped.set)

    def serve(self) -> None:
        while not self.stopped.is_set():
            with suppress(TimeoutError):
                self.answer(*self.socket.recvfrom(512))

    def answer(self, raw: bytes, client: tuple[str, int]) -> None:
        query, zone = DNSRecord.parse(raw), self.zone
        if zone is None and query.q.qname.matchSuffix("test"):
            self.ignored.set()
            return
        reply = query.reply()
        for record in RR.fromZone(zone or "", origin="test", ttl=1):
            if (record.rname, record.rtype) == (query.q.qname, query.q.qtype):
                reply.add_answer(record)
        self.socket.sendto(reply.pack(), client)
