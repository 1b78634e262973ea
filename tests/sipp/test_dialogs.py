# SPDX-License-Identifier: GPL-2.0-or-later
"""A handset's request in a dialog belongs to a live one of its own, and goes
only where that dialog goes: TS 24.229 5.2.6.3.5 and 5.2.6.3.9."""
from copy import copy

import pytest

from lab.calls import HOME, Dialog, connect, number, register
from lab.checks import SOS
from lab.kamailio import drops_late_replies
from lab.sip import Message, compose
from lab.site import CFG, ECSCF, ECSCF_2, SCSCF
from overload.variant import variant

ORDINARY = number("+4930901820")


@pytest.fixture(params=["pcscf", "kemi"])
def scene(request, site):
    """Gives a registered handset, the S-CSCF and the registration's Path."""
    site.write_plan({'registration="none" action="reject"':
                     'registration="none" action="proceed"'})
    site.kamailio(CFG / f"{request.param}.cfg",
                  KEMI_SCRIPT=f'"{CFG}/kemi.lua"')
    phone, scscf = site.peer(), site.peer(SCSCF)
    return phone, scscf, register(phone, scscf)["Path"]


def changed(dialog, **fields):
    other = copy(dialog)
    vars(other).update(fields)
    return other


def forked(request, tag):
    """The request, as one of the forks would have it in its replies."""
    return changed(request, lines=[
        f"{line};tag={tag}" if line.startswith("To:") else line
        for line in request.lines])


def test_only_to_where_the_dialog_goes(site, scene):
    phone, scscf, _ = scene
    call, _ = connect(phone, scscf, ORDINARY)
    other = f"{site.host}:{ECSCF_2}"
    for astray in [
            {"target": f"sip:far@{other}"},
            {"target": f"sip:other@{scscf.hostport}"},
            {"target": f"{call.target};maddr={site.subnet}9"},
            {"target": f"{call.target};alias={site.host}~{ECSCF_2}~1"},
            {"route": [*call.route, f"<sip:{other};lr>"]},
            {"route": [f"<sip:{other};lr>", *call.route]},
            {"route": [*call.route, call.route[0].replace(
                ";lr", f";maddr={site.subnet}9;lr")]}]:
        assert changed(call, **astray).ask("INFO") == 403
    changed(call, target=call.target + ";transport=udp").exchange(scscf, "BYE")


def test_the_route_set_behind_the_pcscf_is_kept(site, scene):
    phone, scscf, _ = scene
    invite = phone.request(ORDINARY)
    seen = scscf.expect("INVITE")
    seen.lines.insert(0, f"Record-Route: <sip:as@192.0.2.1;lr>,\r\n "
                         f"<sip:mo@{scscf.hostport};lr;a=1>")
    scscf.reply(seen, 200, "Contact: <sip:bob@192.0.2.2>")
    reply = phone.final(invite)
    reply.lines = [line.strip() for line in reply.raw.decode().replace(
        ",\r\n ", ", ").split("\r\n")]
    call = Dialog(phone, invite, reply)
    assert changed(call, route=call.route[:-1]).ask("INFO") == 403
    assert call.exchange(scscf, "BYE").uri == "sip:bob@192.0.2.2"


def test_a_handsets_own_record_route_opens_no_way(site, scene):
    phone, scscf, _ = scene
    invite = phone.request(
        ORDINARY, f"Record-Route: <sip:{site.host}:{ECSCF_2};lr>")
    scscf.reply(scscf.expect("INVITE"), 200, f"Contact: <sip:{scscf.hostport}>")
    call = Dialog(phone, invite, phone.final(invite))
    assert call.ask("INFO") == 403
    # As it arrives when that entry was a real proxy's.
    changed(call, route=call.route[1:]).exchange(scscf, "BYE")


def test_only_in_a_live_dialog_of_its_own(site, scene):
    phone, scscf, _ = scene
    call, _ = connect(phone, scscf, ORDINARY)
    neighbour = site.peer()
    register(neighbour, scscf, user="sip:eve@x")
    for foreign in [{"remote": "<sip:x@x>;tag=made-up"}, {"call_id": "made-up"},
                    {"local": "<sip:x@x>;tag=made-up"}, {"peer": neighbour},
                    {"local": call.remote, "remote": call.local}]:
        assert changed(call, **foreign).ask("INFO") == 481
    call.exchange(scscf, "BYE")
    assert (call.ask("INFO"), call.ask("INVITE"), call.ask("BYE")) == (481,) * 3


def test_a_repeated_bye_gets_its_200_again(scene):
    phone, scscf, _ = scene
    call, _ = connect(phone, scscf, ORDINARY)
    bye = call.request("BYE")
    scscf.reply(scscf.expect("BYE"), 200)
    first = phone.final(bye)
    phone.send(bye)
    assert phone.read().raw == first.raw


def test_the_far_end_ends_it(scene):
    phone, scscf, _ = scene
    call, far_end = connect(phone, scscf, ORDINARY)
    far_end.exchange(phone, "BYE")
    assert call.ask("INFO") == 481


def test_a_failed_emergency_call_leaves_no_dialog(site, scene):
    phone, ecscf = site.peer(), site.peer(ECSCF)
    invite = phone.request(SOS, HOME)
    seen = ecscf.expect("INVITE")
    ecscf.reply(seen, 183, f"Contact: <sip:{ecscf.hostport}>")
    while (progress := phone.receive()).status != 183:
        pass
    early = Dialog(phone, invite, progress)
    assert early.exchange(ecscf, "PRACK")["Resource-Priority"] == "esnet.1"
    ecscf.reply(seen, 486)
    assert phone.final(invite).status == 486
    assert early.ask("UPDATE") == 481


def test_of_many_early_dialogs_the_answered_one_lives(scene):
    phone, scscf, _ = scene
    invite = phone.request(ORDINARY)
    seen = scscf.expect("INVITE")
    contact, to = f"Contact: <sip:{scscf.hostport}>", seen["To"]
    for fork, status in enumerate([180] * 10 + [200]):
        scscf.reply(forked(seen, fork), status, contact)
    call = Dialog(phone, invite, phone.final(invite))
    assert changed(call, remote=f"{to};tag=0").ask("INFO") == 481
    call.exchange(scscf, "BYE")


def test_an_emergency_call_outlasts_connection_and_registration(site, scene):
    phone, scscf, _ = scene
    ecscf = site.peer(ECSCF)
    call, _ = connect(phone, ecscf, SOS, HOME)
    register(phone, scscf, expires=0)
    changed(call, peer=site.peer(transport="tcp")).exchange(
        ecscf, "BYE", f"Contact: <sip:alice@{phone.hostport}>")


@pytest.mark.parametrize("by", ["request", "reply"])
def test_the_target_may_move(site, scene, by):
    phone, scscf, _ = scene
    call, far_end = connect(phone, scscf, ORDINARY)
    moved = site.peer(ECSCF_2)
    contact = f"Contact: <sip:{moved.hostport}>"
    # A request may cross one move, but not two.
    for each in f"Contact: <sip:between@{scscf.hostport}>", contact:
        call.exchange(scscf, "INFO")
        if by == "request":
            far_end.exchange(phone, "UPDATE", each)
        else:
            call.exchange(scscf, "UPDATE", answer=[each])
    assert call.ask("INFO") == 403
    changed(call, target=f"sip:{moved.hostport}").exchange(moved, "BYE")


def test_a_called_handset(site, scene):
    phone, scscf, path = scene
    invite = scscf.request(f"sip:alice@{phone.hostport}", f"Route: {path}",
                           f"Record-Route: <sip:mt@{scscf.hostport};lr>")
    seen = phone.expect("INVITE")
    phone.reply(seen, 200, f"Contact: <sip:alice@{phone.hostport}>")
    call = Dialog(phone, seen, scscf.final(invite), caller=False)
    assert changed(call, route=call.route[:-1]).ask("INFO") == 403
    assert changed(call, peer=site.peer()).ask("INFO") == 481
    call.exchange(scscf, "BYE")
    assert call.ask("INFO") == 481


@pytest.mark.parametrize("notify_first", [False, True])
def test_a_subscription(scene, notify_first):
    phone, scscf, _ = scene
    subscribe = phone.request(number("alice"), "Event: reg", method="SUBSCRIBE")
    seen = scscf.expect("SUBSCRIBE")
    granted = ["Expires: 600", f"Contact: <sip:alice@{scscf.hostport}>"]
    notifier = Dialog(scscf, seen, {"To": seen["To"] + ";tag=2"}, False)
    if notify_first:
        notifier.exchange(phone, "NOTIFY", "Subscription-State: active")
    scscf.reply(seen, 200, *granted)
    watcher = Dialog(phone, subscribe, phone.final(subscribe))
    watcher.exchange(scscf, "SUBSCRIBE", answer=granted)
    notifier.exchange(phone, "NOTIFY", "Subscription-State: terminated")
    assert watcher.ask("SUBSCRIBE") == 481


def test_a_subscription_to_the_handset_may_notify_first(site, scene):
    """Two workers may also swap its 200 and the NOTIFY behind that."""
    phone, scscf, path = scene
    subscribe = scscf.request(f"sip:alice@{phone.hostport}", f"Route: {path}",
                              "Event: dialog", method="SUBSCRIBE")
    seen = phone.expect("SUBSCRIBE")
    notifier = Dialog(phone, seen, {"To": seen["To"] + ";tag=2"}, False)
    astray = changed(notifier, target=f"sip:{site.host}:{ECSCF_2}")
    assert (notifier.ask("INVITE"), astray.ask("NOTIFY")) == (481, 403)
    notifier.exchange(scscf, "NOTIFY", "Subscription-State: active")
    phone.reply(seen, 200, "Expires: 600")
    assert scscf.final(subscribe).status == 200
    notifier.exchange(scscf, "NOTIFY", "Subscription-State: terminated")
    assert notifier.ask("NOTIFY") == 481


@pytest.mark.parametrize("notify_first", [False, True])
def test_a_subscription_follows_its_200_or_its_notify(scene, notify_first):
    """RFC 6665 4.4.1 says the NOTIFY, and RFC 3265 whichever comes first."""
    phone, scscf, _ = scene
    subscribe = phone.request(number("alice"), "Event: reg", method="SUBSCRIBE")
    seen = scscf.expect("SUBSCRIBE")
    notifier = Dialog(scscf, seen, {"To": seen["To"] + ";tag=2"}, False)

    def notify(user):
        return Dialog(phone, notifier.exchange(
            phone, "NOTIFY", f"Record-Route: <sip:{user}@{scscf.hostport};lr>",
            "Subscription-State: active"), {"To": seen["From"]}, False)

    by_notify = notify_first and notify("mt")
    seen.lines.insert(0, f"Record-Route: <sip:mo@{scscf.hostport};lr>")
    scscf.reply(seen, 200, "Expires: 600", "Contact: <sip:b@192.0.2.2>")
    by_200 = Dialog(phone, subscribe, phone.final(subscribe))
    for watcher in by_200, by_notify or notify("mt"):
        watcher.exchange(scscf, "SUBSCRIBE")
    assert notify("later").ask("SUBSCRIBE") == 403


@pytest.mark.parametrize("accepted", [False, True])
def test_a_transfer_is_reported_after_the_bye(scene, accepted):
    """RFC 5057 4.1: a BYE ends the call, but not the REFER's subscription."""
    phone, scscf, _ = scene
    call, far_end = connect(phone, scscf, ORDINARY)
    refer = far_end.request("REFER", "Refer-To: <sip:carol@x>")
    phone.reply(phone.expect("REFER"), 202 if accepted else 603)
    scscf.final(refer)
    far_end.exchange(phone, "BYE")
    assert call.ask("INVITE") == 481
    if accepted:
        call.exchange(scscf, "NOTIFY", "Subscription-State: active")
        call.exchange(scscf, "NOTIFY", "Subscription-State: terminated")
    assert call.ask("NOTIFY") == 481


def test_a_call_outlasts_a_failed_transfer(scene):
    phone, scscf, _ = scene
    call, far_end = connect(phone, scscf, ORDINARY)
    call.exchange(scscf, "REFER", "Refer-To: <sip:carol@x>")
    far_end.exchange(phone, "NOTIFY", "Subscription-State: terminated")
    call.exchange(scscf, "BYE")
    assert call.ask("SUBSCRIBE") == 481


@pytest.mark.parametrize("status", [183, 488])
def test_a_target_that_the_core_has_only_offered(site, scene, status):
    """RFC 3261 12.2.2 has a handset take it before it answers."""
    phone, scscf, _ = scene
    call, far_end = connect(phone, scscf, ORDINARY)
    moved = site.peer(ECSCF_2)
    far_end.request("INVITE", f"Contact: <sip:{moved.hostport}>")
    phone.reply(phone.expect("INVITE"), status)
    while scscf.receive().status != status:
        pass
    changed(call, target=f"sip:{moved.hostport}").exchange(moved, "INFO")
    call.exchange(scscf, "BYE")


def test_each_of_many_forks_gets_its_prack(scene):
    phone, scscf, _ = scene
    invite = phone.request(ORDINARY)
    seen = scscf.expect("INVITE")
    for fork in range(10):
        scscf.reply(forked(seen, fork), 183, f"Contact: <sip:{scscf.hostport}>")
        while (progress := phone.receive()).status != 183:
            pass
        Dialog(phone, invite, progress).exchange(scscf, "PRACK")


def test_a_reply_keeps_the_edits_of_the_script(site):
    """As those of a media relay. The module reads the reply as edited."""
    config = variant(site, "pcscf.cfg", {
        "\t\troute(HIDE_CORE);\n":
            'append_hf("X-Added: 1\\r\\n"); replace_body("far", "nearer");'})
    site.kamailio(config)
    phone, scscf = site.peer(), site.peer(SCSCF)
    register(phone, scscf)
    invite = phone.request(ORDINARY)
    scscf.reply(scscf.expect("INVITE"), 200, "Content-Type: text/plain",
                f"Contact: <sip:{scscf.hostport}>", body=b"so far")
    reply = phone.final(invite)
    assert (reply.all("X-Added"), reply.body) == (["1"], b"so nearer")
    assert reply.all("Content-Length") == ["9"]
    Dialog(phone, invite, reply).exchange(scscf, "BYE")


def test_a_second_answer_can_be_hung_up(site):
    setting = 'modparam("tm", "reply_matching", 0)' * drops_late_replies()
    site.kamailio(variant(site, "pcscf.cfg", {'loadmodule "tm.so"\n': setting}))
    phone, scscf = site.peer(), site.peer(SCSCF)
    register(phone, scscf)
    invite = phone.request(ORDINARY)
    seen, calls = scscf.expect("INVITE"), []
    for fork in range(2):
        scscf.reply(forked(seen, fork), 200, f"Contact: <sip:{scscf.hostport}>")
        calls.append(Dialog(phone, invite, phone.final(invite)))
    for call in calls:
        call.exchange(scscf, "BYE")


def test_a_challenged_call_with_compact_headers(scene):
    phone, scscf, _ = scene

    def send(method, uri, cseq, to, *headers):
        return phone.send(compose([
            f"{method} {uri} SIP/2.0", "v" + phone.via()[3:], "i: compact ",
            'f: "A, \\"B\\" <c>;tag=d"\r\n <sip:alice@x> ; TAG = 1', f"t: {to}",
            f"CSeq: {cseq} {method}", f"m: sip:alice@{phone.hostport}",
            *headers]))

    def answer(method, status):
        seen = scscf.expect(method)
        text = seen.raw.decode().replace("\r\n <", " <")
        for short, name in zip("vift", ("Via", "Call-ID", "From", "To")):
            text = text.replace(f"\n{short}:", f"\n{name}:")
        scscf.reply(Message(text.encode()), status,
                    f'm: "x, y" <sip:{scscf.hostport}>;a="b,c"')
        while (reply := phone.receive()).status != status:
            pass
        return reply

    for cseq, status in (1, 407), (2, 200):
        send("INVITE", ORDINARY, cseq, ORDINARY)
        reply = answer("INVITE", status)
    send("BYE", f"sip:{scscf.hostport}", 3, reply["To"],
         *(f"route: {hop}" for hop in reply.all("Record-Route")[::-1]))
    answer("BYE", 200)


def test_an_ipv6_hop_in_another_spelling(scene):
    phone, scscf, _ = scene
    invite = phone.request(ORDINARY)
    seen = scscf.expect("INVITE")
    seen.lines.insert(0, f"Record-Route: <sip:{scscf.hostport};lr>")
    scscf.reply(seen, 200, "Contact: <sip:b@[2001:DB8:0:0:0:0:0:1]>")
    call = Dialog(phone, invite, phone.final(invite))
    assert changed(call, target="sip:b@[2001:db8::2]").ask("INFO") == 403
    changed(call, target="sip:b@[2001:db8::1]").exchange(scscf, "BYE")


def test_a_handset_cannot_play_the_far_end(site, scene):
    phone, scscf, _ = scene
    _, far_end = connect(phone, scscf, ORDINARY)
    assert changed(far_end, peer=site.peer(), route=far_end.route[::-1],
                   target=f"sip:{site.host}:{ECSCF_2}").ask("INFO") == 481
