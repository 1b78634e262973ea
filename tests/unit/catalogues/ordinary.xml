<emergency-catalogue version="1">
	<country code="FR"><ordinary from="catalogue"/></country>
</emergency-catalogue>
