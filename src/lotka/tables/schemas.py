"""Every result table. Within a format version, tables and columns are only ever added."""

from lotka.tables import comparative, data, harvest, life_tables, rates, risk

FORMAT_VERSION = 1
SCHEMAS = {
    schema.name: schema for area in (rates, harvest, risk, life_tables, comparative, data) for schema in area.TABLES
}
