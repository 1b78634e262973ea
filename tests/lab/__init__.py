# SPDX-License-Identifier: GPL-2.0-or-later
"""Real Kamailios and SIPps on loopback, for the demo, tests and benchmarks."""
