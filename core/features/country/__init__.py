"""The land beyond the town: farms, hedges, crops, woods and the banks of its water."""
