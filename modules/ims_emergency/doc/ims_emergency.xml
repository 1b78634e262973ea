<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: GPL-2.0-or-later -->
<!-- Do not edit: make reference writes this from README and docs/script.md. -->
<!DOCTYPE book PUBLIC "-//OASIS//DTD DocBook XML V4.4//EN"
"http://www.oasis-open.org/docbook/xml/4.4/docbookx.dtd" [
<!ENTITY % docentities SYSTEM "../../../../doc/docbook/entities.xml">
%docentities;
]>
<book>
<bookinfo>
<title>ims_emergency Module</title>
<productname class="trade">&kamailioname;</productname>
</bookinfo>
<toc/>
<chapter>
<title>&adminguide;</title>
<section>
<title>Overview</title>
<para>This module does the emergency procedures of a P-CSCF, 3GPP TS 24.229 5.2.10. It
recognises emergency numbers and service URNs by country and roaming partner.
It then answers 380 or sends the request to an E-CSCF, as the operator's plan
says.</para>
</section>
<section>
<title>Dependencies</title>
<para>The modules <literal>tm</literal> and <literal>sl</literal> must be loaded before this one. It needs the libraries
libxml2 and libmd.</para>
</section>
<section>
<title>Usage</title>
<para><literal>cfg/emergency.cfg</literal> (<filename>docs/integration.md</filename>) wraps all of this for an existing P-CSCF.
On its own, the module is used like this:</para>
<programlisting format="linespecific">
loadmodule "tm.so"
loadmodule "sl.so"
loadmodule "ims_emergency.so"
modparam("ims_emergency", "plan", "plan.xml")

request_route {
	# For requests from handsets, before sanity_check():
	if(emergency_detect()) {
		if(emergency_proceed()) {
			t_on_failure("ECSCF_FAILED");
			if(t_relay())
				exit;
		}
		emergency_reject();
		exit;
	}
}

failure_route[ECSCF_FAILED] {
	if(emergency_next_ecscf()) {
		t_on_failure("ECSCF_FAILED");
		if(t_relay())
			exit;
	}
	emergency_reject();
}
</programlisting>
</section>
<section>
<title>Parameters</title>
<section id="ims_emergency.p.plan">
<title><literal>plan</literal></title>
<para><emphasis>Default:</emphasis> required</para>
<para><emphasis>Meaning:</emphasis> The plan (<filename>docs/plan.md</filename>), relative to the main configuration file.</para>
</section>
<section id="ims_emergency.p.ecscf_timeout">
<title><literal>ecscf_timeout</literal></title>
<para><emphasis>Default:</emphasis> 2000</para>
<para><emphasis>Meaning:</emphasis> Milliseconds that an E-CSCF has for any reply. 0 leaves tm's <literal>fr_timer</literal>.</para>
</section>
<section id="ims_emergency.p.progress_timeout">
<title><literal>progress_timeout</literal></title>
<para><emphasis>Default:</emphasis> 10000</para>
<para><emphasis>Meaning:</emphasis> Milliseconds that it then has for a reply above 100 to an INVITE. 0 leaves tm's <literal>fr_inv_timer</literal>, which always applies once the call rings. Raise it if a location query can take longer.</para>
</section>
<section id="ims_emergency.p.log_level">
<title><literal>log_level</literal></title>
<para><emphasis>Default:</emphasis> 1 (notice)</para>
<para><emphasis>Meaning:</emphasis> The level of the line for each decision (<filename>docs/operations.md</filename>).</para>
</section>
</section>
<section>
<title>Functions</title>
<para>In KEMI each is <literal>KSR.ims_emergency.NAME</literal>, without <literal>emergency_</literal>, and returns a
boolean; <literal>cfg/kemi.lua</literal> is an example. All work in request
and failure routes, except that a REGISTER is detected and accepted in a request
route only.</para>
<para>tm makes no transaction for a Request-URI that it cannot parse. For a stateful
380, assign <literal>$ru = $emergency(urn)</literal> before <literal>t_newtran()</literal>.</para>
<section id="ims_emergency.f.emergency_candidate">
<title><literal>emergency_candidate()</literal></title>
<para><emphasis>Does:</emphasis> Looks the Request-URI up in all lists, and nothing more. Use it to spare ordinary requests a costly query.</para>
<para><emphasis>True if:</emphasis> it could be an emergency from some origin</para>
</section>
<section id="ims_emergency.f.emergency_set">
<title><literal>emergency_set(key, value)</literal></title>
<para><emphasis>Does:</emphasis> States a fact, for the next detection. A bad one is logged and ignored.</para>
<para><emphasis>True if:</emphasis> key and value are good</para>
</section>
<section id="ims_emergency.f.emergency_detect">
<title><literal>emergency_detect()</literal></title>
<para><emphasis>Does:</emphasis> Decides. Changes nothing in the request.</para>
<para><emphasis>True if:</emphasis> it is an emergency</para>
</section>
<section id="ims_emergency.f.emergency_reject">
<title><literal>emergency_reject()</literal></title>
<para><emphasis>Does:</emphasis> Sends the 380, even where the decision was to proceed. After a CANCEL it sends 487 and is false.</para>
<para><emphasis>True if:</emphasis> it was sent</para>
</section>
<section id="ims_emergency.f.emergency_proceed">
<title><literal>emergency_proceed()</literal></title>
<para><emphasis>Does:</emphasis> Aims the request at the current E-CSCF, for <literal>t_relay()</literal>. Call it again if the script has changed the destination.</para>
<para><emphasis>True if:</emphasis> the decision is to proceed</para>
</section>
<section id="ims_emergency.f.emergency_next_ecscf">
<title><literal>emergency_next_ecscf()</literal></title>
<para><emphasis>Does:</emphasis> Aims it at the next one: in a failure route, or after <literal>t_relay()</literal> has failed. Which replies deserve that is the script's choice.</para>
<para><emphasis>True if:</emphasis> one is left, and the caller has not cancelled</para>
</section>
<section id="ims_emergency.f.emergency_detect_register">
<title><literal>emergency_detect_register()</literal></title>
<para><emphasis>Does:</emphasis> Decides on a REGISTER.</para>
<para><emphasis>True if:</emphasis> its Contact has <literal>sos</literal></para>
</section>
<section id="ims_emergency.f.emergency_accept_register">
<title><literal>emergency_accept_register()</literal></title>
<para><emphasis>Does:</emphasis> Tells that decision.</para>
<para><emphasis>True if:</emphasis> the plan accepts it</para>
</section>
<section id="ims_emergency.f.emergency_reject_register">
<title><literal>emergency_reject_register()</literal></title>
<para><emphasis>Does:</emphasis> Sends the 403 with the 3GPP body.</para>
<para><emphasis>True if:</emphasis> it was sent</para>
</section>
</section>
<section>
<title>Facts</title>
<informaltable><tgroup cols="2">
<thead>
<row><entry>Key</entry><entry>Value</entry></row>
</thead>
<tbody>
<row><entry><literal>origin</literal></entry><entry>A PLMN (<literal>208-01</literal>) or a country (<literal>FR</literal>), as the PCRF or PCF reports it.</entry></row>
<row><entry><literal>trusted</literal></entry><entry><literal>yes</literal> if the network wrote the <literal>network-provided</literal> access values. Never set it for a header that a handset could have written.</entry></row>
<row><entry><literal>registration</literal></entry><entry><literal>normal</literal> (default), <literal>emergency</literal> or <literal>none</literal>.</entry></row>
<row><entry><literal>subscriber</literal></entry><entry>The caller's home PLMN, or a URI in <literal>ims.mncNNN.mccNNN.3gppnetwork.org</literal>.</entry></row>
<row><entry><literal>identity</literal></entry><entry>The URI that the 380 asserts: the Path of this registration.</entry></row>
</tbody>
</tgroup></informaltable>
<para>Facts and results belong to one request and its transaction. They reach its
failure routes and an asynchronous continuation, and outlive a reload. For that
they are kept in the XAVPs <literal>_emergency_stated</literal> and <literal>_emergency_verdict</literal>, so an
ordinary request allocates only if it has both facts and a transaction.</para>
</section>
<section>
<title><literal>$emergency(key)</literal></title>
<para>A key without a value is <literal>$null</literal>, as all are before detection. For a request
that is no candidate only <literal>action</literal> and <literal>why</literal> are set.</para>
<informaltable><tgroup cols="2">
<thead>
<row><entry>Key</entry><entry>Value</entry></row>
</thead>
<tbody>
<row><entry><literal>action</literal></entry><entry><literal>reject</literal>, <literal>proceed</literal> or <literal>none</literal>. For a REGISTER, <literal>proceed</literal> means accepted.</entry></row>
<row><entry><literal>urn</literal></entry><entry>The service URN.</entry></row>
<row><entry><literal>number</literal></entry><entry>The number as dialled, without separators.</entry></row>
<row><entry><literal>origin</literal></entry><entry><literal>home</literal>, <literal>abroad</literal> or <literal>unknown</literal>.</entry></row>
<row><entry><literal>country</literal>, <literal>plmn</literal>, <literal>partner</literal></entry><entry>Where the caller is, as far as known.</entry></row>
<row><entry><literal>access</literal></entry><entry>As in <literal>&lt;when access&gt;</literal> (<filename>docs/plan.md</filename>).</entry></row>
<row><entry><literal>list</literal></entry><entry>The country or partner whose entry matched.</entry></row>
<row><entry><literal>why</literal></entry><entry>The reason for the action, in words for people.</entry></row>
</tbody>
</tgroup></informaltable>
</section>
</chapter>
</book>
