# SPDX-License-Identifier: GPL-2.0-or-later
"""The P-CSCF among the examples of the Kamailio under test."""
import re
import shutil
from pathlib import Path

from lab.kamailio import BUILD, ROOT
from lab.sip import DOMAIN
from lab.site import ACCESS, CFG, Site

MANUAL = "".join(re.findall(r"```diff\n((?:.*\n)+?)```",
                            (ROOT / "docs/integration.md").read_text()))
FIRST_RELEASE = Path(__file__).with_name("first-release.diff").read_text()


def edit(file: Path, pattern: str, replacement: str) -> int:
    text, count = re.subn(pattern, replacement, file.read_text(), flags=re.M)
    assert count, f"{file} has no {pattern}"
    file.write_text(text)
    return count


def apply(changes: str, folder: Path) -> None:
    """Each change starts with a comment that names its file. Its old lines
    must stand there once, white space aside."""
    for name, block in re.findall(r"^# (\S+):.*\n((?:[-+ ].*\n)+)", changes,
                                  flags=re.M):
        lines = block.splitlines()
        old = "".join("".join(line[1:].split())
                      for line in lines if line[0] != "+")
        new = "\n".join(line[1:] for line in lines if line[0] != "-")
        place = r"^[ \t]*" + r"\s*".join(map(re.escape, old))
        found = edit(folder / name, place, new.replace("\\", r"\\"))
        assert found == 1, f"{name} has {found} places for\n{block}"


def stock_example(site: Site, changes: str = MANUAL,
                  associations: int = 1) -> Path:
    """Without its database, media relay, DNS and fixed paths."""
    tree = re.findall(r"-isystem '(.*)/src/modules/tm'",
                      (BUILD / "kamailio.flags").read_text())[0]
    folder = site.folder() / "pcscf"
    shutil.copytree(Path(tree, "misc/examples/ims/pcscf"), folder)
    shutil.copy(CFG / "emergency.cfg", folder)
    (folder / "pcscf.xml.sample").rename(folder / "pcscf.xml")
    (folder / "dispatcher.list").touch()
    apply(changes, folder)
    kept = re.findall(r"#!define (?:CONTACT|RX_|IPSEC_(?:DELETE|FORWARD)).*\n",
                      (folder / "pcscf.cfg.sample").read_text())
    (folder / "pcscf.cfg").write_text(
        re.sub(r'".*"', "ADDRESS", "".join(kept)) +
        f"listen=udp:ADDRESS:{ACCESS}\nlisten=tcp:ADDRESS:{ACCESS}\n"
        "#!define WITH_TCP\n#!define TCP_PROCESSES 1\n#!define WITH_IPSEC\n"
        "#!define IPSEC_LISTEN_ADDR ADDRESS\n"
        "#!define IPSEC_CLIENT_PORT 15100\n#!define IPSEC_SERVER_PORT 15200\n"
        f'#!subst "/NETWORKNAME/{DOMAIN}/"\n#!subst "/PCRF_REALM/{DOMAIN}/"\n'
        f'#!subst "/HOSTNAME/{site.host}:{ACCESS}/"\n')
    main = folder / "kamailio.cfg"
    edit(main, r'^(#!define EMERGENCY_PLAN|mpath|shm_force_alloc|mlock_pages|'
         r'(loadmodule |modparam\()"(ctl|sctp)"|'
         r'modparam.*"(jsonrpcs|rtpengine_sock|ipsec_max_\w+)").*', "")
    edit(main, r'^(modparam.*"ipsec_server_port".*)', r'\1\nmodparam('
         f'"ims_ipsec_pcscf", "ipsec_max_connections", {associations})')
    edit(main, r"^children=.*", "children=1")
    edit(main, "/etc/kamailio_pcscf", str(folder))
    edit(main, r"^\w*route\[(NATPING|preload_pcscf|uac:reply)\](.|\n)*?^}", "")
    edit(main, r'^(loadmodule "jsonrpcs.so")',
         r'\1\nmodparam("jsonrpcs", "transport", 4)')
    edit(folder / "route/register.cfg", r"^(\s*route\(RELAY\);)",
         r"$du = REGISTRAR;\1")
    return main
