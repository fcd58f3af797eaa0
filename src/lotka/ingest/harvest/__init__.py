"""Harvest tables to one row for each site, with the harvest of today, and one for each of its years."""
