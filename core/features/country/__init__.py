"""The land beyond the town: roads out, farms, hedges, crops, woods and the banks of its water."""
