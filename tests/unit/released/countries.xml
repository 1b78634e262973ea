<!-- From the catalogue of the first release. Do not bring it up to date. -->
<emergency-catalogue version="1">
	<country code="BE" mcc="206" calling-code="32">
		<number>100</number>
		<number service="police">101</number>
		<number>112</number>
	</country>
	<country code="DE" mcc="262" calling-code="49">
		<number service="police">110</number>
		<number>112</number>
	</country>
	<country code="GB" mcc="234 235" calling-code="44">
		<number>112</number>
		<number>999</number>
	</country>
</emergency-catalogue>
