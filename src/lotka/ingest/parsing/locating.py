"""Where `candidate_grids` used to be."""

from lotka.ingest.files.formats import candidate_grids

__all__ = ["candidate_grids"]
