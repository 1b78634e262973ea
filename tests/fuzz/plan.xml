<!-- Every way to match, for the fuzzers that vary the request. -->
<emergency-plan version="1">
	<operator country="DE" uri="sip:p.example"><plmn>262-01</plmn></operator>
	<policy action="proceed" route="scscf">
		<when access="wlan" service="police" action="reject"/>
		<when subscriber="roamer 208-01 FR" service="fire" action="reject"/>
	</policy>
	<ecscf uri="sip:e.example;lr"/>
	<last-cell max-age="600"/>
	<assume access="fixed" origin="DE"/>
	<country code="DE" mcc="262" calling-code="49" cs-number="+4930112">
		<number>112</number>
		<number service="police">110</number>
		<number service="ambulance fire" max-length="32">19</number>
		<urn>urn:service:sos.gas</urn>
		<urn>urn:service:test.sos</urn>
		<uri>sip:sos@ims.example.net</uri>
		<number service="test.sos">933</number>
		<ordinary>118</ordinary>
		<dial-prefix>#31#0000</dial-prefix>
	</country>
	<country code="XA" mcc="262 425"><number>1</number></country>
	<country code="FR" from="catalogue"/>
	<partner name="alpha" country="FR" plmn="208-01 208-010">
		<number service="country-specific.fr.115">115</number>
		<except>114</except>
		<dial-prefix>9</dial-prefix>
	</partner>
	<countries from="catalogue" except="AQ"/>
	<catalogue href="../unit/catalogues/countries.xml"/>
</emergency-plan>
