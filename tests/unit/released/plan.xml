<!--
A plan as the first release stored it, with every element and attribute that it
knew. That release loads it too. Do not bring it up to date.
-->
<emergency-plan version="1">
	<operator role="pcscf" country="GB" uri="sip:p.example;lr">
		<plmn>234-15</plmn>
	</operator>
	<policy action="proceed" reason="Wait" contact="no"
			emergency-registration="no" resource-priority="esnet.1">
		<when registration="normal emergency" access="wlan" service="marine"
				method="INVITE" action="reject" reason="Use a radio" contact="yes"
				emergency-registration="yes" resource-priority="esnet.2"/>
		<when method="MESSAGE" action="ignore"/>
	</policy>
	<assume access="fixed" origin="GB"/>
	<last-cell max-age="60"/>
	<ecscf uri="sip:e.example;lr"/>
	<catalogue href="countries.xml"/>
	<country code="GB" from="catalogue" cs-number="+4420999">
		<uri service="marine">sip:coast@ims.example.net</uri>
		<urn>urn:service:test.sos</urn>
	</country>
	<country code="BE" from="catalogue"><except>100</except></country>
	<country code="JP" mcc="440 441" calling-code="81">
		<number service="fire ambulance" max-length="5" cs-number="+813119">119</number>
		<dial-prefix>184</dial-prefix>
	</country>
	<partner name="a" country="BE" plmn="206-01">
		<plmn>206-010</plmn>
		<number service="gas">1722</number>
	</partner>

	<expect dial="+44999" origin="home" action="proceed" urn="sos"/>
	<expect dial="999" access="fixed" action="proceed"/>
	<expect dial="999" origin="234-15" method="MESSAGE" action="none"/>
	<expect dial="999" method="REGISTER" registration="emergency" action="none"/>
	<expect dial="999" origin="home" registration="none" action="reject"/>
	<expect dial="sip:coast@ims.example.net" origin="home" access="wlan" action="reject"/>
	<expect dial="urn:service:test.sos" origin="home" action="proceed"/>
	<expect dial="101" origin="unknown" action="reject" urn="police"/>
	<expect dial="101" origin="home" subscriber="206-01" action="proceed"/>
	<expect dial="100" origin="BE" action="none"/>
	<expect dial="1722" origin="206-010" action="reject" urn="gas"/>
	<expect dial="1722" origin="206-10" action="none"/>
	<expect dial="18411900" origin="441-00" action="reject" urn="fire"/>
	<expect dial="110" origin="unknown" action="none"/>
</emergency-plan>
