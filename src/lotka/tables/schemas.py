"""Every result table. Within a format version, tables and columns are only ever added."""

from lotka.tables import comparative, data, harvest, life_tables, matrices, monitoring, rates, risk

FORMAT_VERSION = 1
_AREAS = (rates, harvest, risk, monitoring, life_tables, matrices, comparative, data)
SCHEMAS = {schema.name: schema for area in _AREAS for schema in area.TABLES}
