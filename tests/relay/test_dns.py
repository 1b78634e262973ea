# SPDX-License-Identifier: GPL-2.0-or-later
"""E-CSCFs that are named by host. A look-up that is ignored takes 30 s, which
is longer than any peer here waits."""
import pytest

from ims.peers import handset, node
from lab.process import wait_until
from lab.site import ECSCF, ECSCF_2, SCSCF
from relay.resolver import Resolver
from relay.scene import Scene, answer

FIRST, SECOND = f"127.0.0.1:{ECSCF}", f"127.0.0.1:{ECSCF_2}"


@pytest.fixture
def resolver(site):
    return Resolver(site)


def start(site, names, **defines):
    site.write_plan(names)
    return Scene(site, lambda port: node(site, port) if port else handset(site),
                 **defines)


def service(site, *ports):
    return f"box A {site.host}\n" + "".join(
        f"_sip._udp.ecscf SRV {priority} 0 {port} box.test.\n"
        for priority, port in enumerate(ports))


def assert_reaches(scene, ecscf):
    invite = scene.call()
    seen = answer(ecscf, 200)
    assert scene.phone.final(invite).status == 200
    return seen


def test_a_silent_resolver_holds_up_no_call(site, resolver):
    scene = start(site, {FIRST: "ecscf.test"})
    for _ in range(3):
        assert_reaches(scene, scene.second)
    assert resolver.ignored.wait(20)
    assert scene.states() == ["unresolved", "unchecked"]
    assert scene.server.statistics("emergency_ecscf")["down_1"] == 1

    site.write_plan({FIRST: "ecscf.test", SECOND: "other.test"})
    scene.server.rpc("ims_emergency.reload")
    for steps in "", "failure-reply":
        scene.assert_falls_back(scene.call(steps))


def test_addresses_change_and_outlast_the_resolver(site, resolver):
    resolver.zone = service(site, ECSCF)
    scene = start(site, {FIRST: "ecscf.test"})
    wait_until(lambda: "unresolved" not in scene.states(), "the look-up")
    assert assert_reaches(scene, scene.first)["Route"] == "<sip:ecscf.test;lr>"

    resolver.zone = service(site, SCSCF)
    wait_until(lambda: f":{SCSCF};" in str(
        scene.server.rpc("ims_emergency.status")["ecscfs"]), "the new address")
    resolver.zone = None
    assert resolver.ignored.wait(20)
    assert_reaches(scene, scene.elsewhere)


def test_an_empty_answer_leaves_the_last_address(site, resolver):
    resolver.zone = f"ecscf A {site.host}"
    scene = start(site, {FIRST: f"ecscf.test:{ECSCF}"})
    wait_until(lambda: "unresolved" not in scene.states(), "the look-up")
    resolver.zone = ""
    scene.logged("DNS gives no address for ecscf.test")
    assert_reaches(scene, scene.first)


@pytest.mark.parametrize("way", ["", "by-script"])
def test_dns_failover(site, resolver, way):
    resolver.zone = service(site, SCSCF, ECSCF)
    scene = start(site, {FIRST: "ecscf.test"}, WITH_DNS_FAILOVER="1",
                  TIMEOUT="700", PROBE_INTERVAL="3600")
    wait_until(lambda: "unresolved" not in scene.states(), "the look-up")
    invite = scene.call(way)
    abandoned, seen = answer(scene.elsewhere), scene.first.expect("INVITE")
    assert abandoned["Route"] == seen["Route"] == "<sip:ecscf.test;lr>"
    scene.elsewhere.reply(abandoned, 180)
    answer(scene.elsewhere, 200, method="CANCEL")
    answer(scene.second)
    scene.assert_falls_back(invite)
    assert [[address["state"] for address in each["addresses"]] for each in
            scene.server.rpc("ims_emergency.status")["ecscfs"]] == [
                ["up", "down"], ["down"]]


def test_many_addresses_crowd_out_no_ecscf(site, resolver):
    resolver.zone = service(site, *[ECSCF] * 4)
    scene = start(site, {f'<ecscf uri="sip:{FIRST};lr"/>': "".join(
        f'<ecscf uri="sip:e{n}@ecscf.test;lr"/>' for n in range(4))},
        WITH_DNS_FAILOVER="1")
    wait_until(lambda: "unresolved" not in scene.states(), "the look-up")
    invite = scene.call("suspend-first suspend-edited")
    for user in ["e0"] * 4 + ["e1", "e2", "e3"]:
        assert answer(scene.first, 503)["Route"].startswith(f"<sip:{user}@")
    answer(scene.second, 200)
    assert scene.phone.final(invite).status == 200
