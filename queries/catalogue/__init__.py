"""Reading catalogue records: as trees, and as timelines, tables of copies and collations."""
