# SPDX-License-Identifier: GPL-2.0-or-later
"""cfg/alerts.yml, in promtool and against a running P-CSCF."""
import json
import re
import subprocess
from urllib.request import ProxyHandler, build_opener

from lab.kamailio import BUILD
from lab.site import CFG, METRICS

RULES = CFG / "alerts.yml"
QUIET = {"ims_emergency_fallbacks": "3x9", "ims_emergency_shed": "7x9",
         "ims_emergency_rate_limited": "1x9",
         "ims_emergency_reload_failures": "2x9",
         "emergency_ecscf_down": "0x9", "emergency_ecscf_listed": "2x9"}
# What differs from a quiet P-CSCF, a value a minute, and what fires in the
# ninth.
CASES = [
    ({}, []),
    ({"ims_emergency_fallbacks": "3x7 4 4"}, ["EmergencyCallsFallBack"]),
    ({"ims_emergency_fallbacks": "3 4x8"}, []),
    ({"ims_emergency_fallbacks": "3x7 0 0"}, []),  # a restart
    ({"emergency_ecscf_down": "0x7 1 1"}, ["EcscfDown"]),
    ({"emergency_ecscf_down": "0x8 1"}, []),
    ({"emergency_ecscf_down": "0x8 2"}, ["AllEcscfsDown"]),
    ({"emergency_ecscf_listed": "0x9"}, []),
    ({"ims_emergency_shed": "7x8 90"}, ["OrdinaryRequestsShed"]),
    ({"ims_emergency_rate_limited": "1x8 2"}, ["EmergencyRequestsRateLimited"]),
    ({"ims_emergency_reload_failures": "2 3x8"}, ["EmergencyPlanRefused"]),
]


def test_each_alert_fires_for_its_cause_alone(tmp_path):
    assert set(re.findall(r"alert: (\w+)", RULES.read_text())) == {
        name for _, firing in CASES for name in firing}
    suite = tmp_path / "suite.json"
    suite.write_text(json.dumps({"rule_files": [str(RULES)], "tests": [{
        "interval": "1m",
        "input_series": [
            {"series": f'kamailio_{name}{{instance="p"}}', "values": values}
            for name, values in {**QUIET, **changes}.items()],
        "promql_expr_test": [{
            "expr": 'count by (alertname) (ALERTS{alertstate="firing"})',
            "eval_time": "9m",
            "exp_samples": [{"labels": f'{{alertname="{name}"}}', "value": 1}
                            for name in firing]}]}
        for changes, firing in CASES]}))
    subprocess.run([BUILD / "promtool", "test", "rules", suite], check=True)


def test_the_pcscf_exports_what_the_rules_read(site):
    site.kamailio()
    with build_opener(ProxyHandler({})).open(
            f"http://{site.host}:{METRICS}/metrics", timeout=20) as page:
        exported = dict(re.findall(r"(?m)^(\w+) (\d+)", page.read().decode()))
    read = set(re.findall(r"kamailio_\w+", RULES.read_text()))
    assert read == {f"kamailio_{name}" for name in QUIET}
    assert read <= exported.keys()
    assert exported["kamailio_emergency_ecscf_listed"] == "2"
