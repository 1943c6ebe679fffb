"""GIS layers and tables of neighbours, joined to the stands."""
