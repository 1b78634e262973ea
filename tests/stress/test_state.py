# SPDX-License-Identifier: GPL-2.0-or-later
"""Registrations that outlast a restart, and a node."""
import json
import sqlite3

from lab.calls import HOME, connect, number, register
from lab.process import wait_until
from lab.site import CFG, ECSCF, SCSCF
from stress.fleet import DMQ, host_of, start_dispatcher, start_node


def register_user(phone, scscf, n, **options):
    register(phone, scscf, f"P-Associated-URI: <sip:{n}@x>, <tel:+49{n}>",
             user=f"sip:{n}@x", **options)


def assert_identity(phone, ecscf, n):
    invite = phone.request(number("110"), HOME)
    seen = ecscf.expect("INVITE")
    ecscf.reply(seen, 200)
    assert phone.final(invite).status == 200
    assert seen.all("P-Asserted-Identity") == [f"<sip:{n}@x>", f"<tel:+49{n}>"]


def test_a_restart(site):
    file = site.root / "emergency.db"
    with sqlite3.connect(file) as database:
        database.executescript((CFG / "emergency.sql").read_text())
    database.close()

    def restart(server=None):
        if server:
            server.stop()
        return site.kamailio(DB_URL=f'"sqlite:///{file}"')

    # The first run ends with nothing to save.
    server = restart(restart())
    scscf, ecscf = site.peer(SCSCF), site.peer(ECSCF)
    phone, urgent, gone = site.peer(), site.peer(), site.peer()
    register_user(phone, scscf, 1)
    register_user(urgent, scscf, 2, sos=True)
    register_user(gone, scscf, 3)
    call, _ = connect(urgent, ecscf, number("112"), HOME)
    server = restart(server)
    assert call.exchange(ecscf, "BYE")["Resource-Priority"] == "esnet.1"
    register_user(gone, scscf, 3, expires=0)
    server = restart(server)
    assert_identity(phone, ecscf, 1)
    assert_identity(urgent, ecscf, 2)
    assert "Emergency Registration" in urgent.ask(number("bob")).start
    assert "Not Registered" in gone.ask(number("bob")).start
    row, = server.rpc("ims_emergency.registrations", phone.hostport)
    assert row["expires"] <= 600 and "ERROR" not in server.log


def knows(node, phones):
    return [bool(node.rpc("ims_emergency.registrations", phone.hostport))
            for phone in phones]


def test_a_node_dies_and_comes_back(site):
    nodes = [start_node(site, n, shares=True) for n in range(2)]
    dispatcher = start_dispatcher(site)
    wait_until(lambda: all(
        str(node.rpc("dmq.list_nodes")).count("'active'") == 2
        for node in nodes), "the nodes to meet", 90)
    scscf, ecscf = site.peer(SCSCF), site.peer(ECSCF)
    phones = [site.peer() for _ in range(24)]
    for n, phone in enumerate(phones):
        register_user(phone, scscf, n)
    wait_until(lambda: all(all(knows(node, phones)) for node in nodes),
               "both nodes to know everyone")
    assert all("rcv_requests_register" in node.statistics("core")
               for node in nodes)

    nodes[0].kill()
    for n, phone in enumerate(phones):
        assert_identity(phone, ecscf, n)
    register_user(phones[0], scscf, 0, expires=0)

    nodes[0] = start_node(site, 0, shares=True)
    wait_until(lambda: knows(nodes[0], phones) == [False] + [True] * 23,
               "the node to learn them back", 90)
    nodes[1].kill()
    dispatcher.rpc("dispatcher.set_state", "a", 1, "all")
    for n, phone in list(enumerate(phones))[1:]:
        assert_identity(phone, ecscf, n)


def test_only_a_node_may_write_to_the_table(site):
    node = start_node(site, 0, shares=True)
    outsider = site.peer()
    site.handsets = host_of(site, 2)
    insider = site.peer()
    for peer, port in (outsider, DMQ), (outsider, 15060), (insider, DMQ):
        peer.proxy = (host_of(site, 0), port)
        peer.request(
            "sip:htable@%s:%d" % peer.proxy, "Content-Type: application/json",
            method="KDMQ", body=json.dumps({
                "action": 2, "htname": "emergency", "cname": peer.hostport,
                "type": 2, "strval": "9999999999\tnormal", "mode": 1}).encode())
    wait_until(lambda: knows(node, [insider])[0], "a node's change")
    assert knows(node, [outsider]) == [False]
