"""Files in and out: tables, GIS layers, exports and stored frontiers."""
