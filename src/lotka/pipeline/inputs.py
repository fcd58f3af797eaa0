"""From a config to the checked inputs of every later job, split into shards by a stable hash of the species."""

import json
import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lotka.core.columns import KEY, SITE
from lotka.core.seeds import stable_hash
from lotka.core.settings import Assumptions, Merging
from lotka.demography.bases.curve_cases import traits_for
from lotka.demography.matrices.analysis import analyse_matrices
from lotka.ingest.dataset import Dataset, Joining, assemble
from lotka.ingest.files.source import Source
from lotka.ingest.matrices.reading import read_matrix_file
from lotka.ingest.parsing.reading import read_table
from lotka.maximum.atlas import NEVER
from lotka.pipeline.config.loading import input_files
from lotka.pipeline.preparing import atlas_names, prepare
from lotka.pipeline.stages import ROWS_PER_TEN_SECONDS, idle_tables
from lotka.tables.files import write_empty_table, write_frame, write_table

# A table that comes from a matrix has no draws.
_MATRICES_PER_LIFE_TABLE = 50
_MOST_AUTOMATIC_SHARDS = 64


def read_dataset(config: Mapping[str, Any]) -> Dataset:
    readings, matrices, tree = [], [], None
    for index, file in enumerate(input_files(config)):
        checksum = config["input_checksums"][index] if "input_checksums" in config else ""
        kind, file["checksum"] = file.pop("kind"), checksum
        if kind == "tree":
            tree = Source.of(file["path"], file["label"], checksum=checksum)
        elif kind == "matrices":
            matrices.append(read_matrix_file(Source.of(**file)))
        else:
            readings.append(read_table(Source.of(**file), kind))
    tree_name = (config["tree"] or {}).get("name")
    names = set if config["atlas"] == NEVER else atlas_names
    merging = Merging(**config["merge"])
    return assemble(
        readings,
        Joining(merging, config["filter"], config["density_share"], tree, tree_name, config["prehistoric"], names),
        matrix_files=matrices,
    )


def shard_count(setting: int | str, items: int, per_shard: int) -> int:
    """Automatic counts are powers of two, so that adding species seldom moves the others."""
    if setting != "auto":
        return int(setting)
    return min(2 ** math.ceil(math.log2(max(items / per_shard, 1))), _MOST_AUTOMATIC_SHARDS)


def write_inputs(dataset: Dataset, config: Mapping[str, Any], folder: Path) -> None:
    """Nothing in a shard says where a row stood in its file, so reordering a file changes no shard."""
    matrices, observed = analyse_matrices(dataset.matrices), len(dataset.life_tables[KEY].drop_duplicates())
    dataset = replace(dataset, life_tables=matrices.joined_to(dataset.life_tables))
    settings = Assumptions(**config["assumptions"]), Merging(**config["merge"])
    prepared = prepare(dataset, *settings, config["atlas"], config["shipped_field_rates"])
    traits = prepared.reported
    for name, frame in (prepared.tables | matrices.tables).items():
        write_table(name, frame, folder / "tables" / f"{name}.parquet")

    for name in idle_tables():
        write_empty_table(name, folder / "empty" / f"{name}.parquet")

    takes = dataset.harvest.loc[dataset.harvest["status"] == "ok", [*SITE, "harvest_rate", "harvest_cv"]]
    table_keys = dataset.life_tables[KEY].drop_duplicates()
    table_traits = traits_for(table_keys, traits).query("species != ''").drop_duplicates(KEY)
    files = {
        "traits": traits,
        "sound_traits": prepared.sound,
        "keys": prepared.keys,
        "field_rates": prepared.tables["field_rates"].drop(columns=["file", "row"]),
        "counts": dataset.counts,
        "harvest_years": dataset.harvest_years,
        "life_tables": dataset.life_tables,
        "harvest": dataset.harvest,
        "takes": takes,
        "tree": dataset.tree.frame() if dataset.tree else pd.DataFrame({"parent": []}),
        "issues": dataset.issues.frame(),
    }
    stages = {
        "traits": (len(traits), {"traits": traits, "sound_traits": prepared.sound}),
        "life_tables": (
            observed + (len(table_keys) - observed) // _MATRICES_PER_LIFE_TABLE,
            {"life_tables": dataset.life_tables, "traits": table_traits},
        ),
    }
    listing = {"sites": {"all": len(dataset.harvest)}}
    for stage, (items, parts) in stages.items():
        count = shard_count(config["shards"], items, ROWS_PER_TEN_SECONDS[stage])
        parts["takes"] = takes[takes["species"].isin(parts[stage]["species"].unique().tolist())]
        shards = {name: stable_hash(frame["species"].tolist()) % count for name, frame in parts.items()}
        listing[stage] = {}
        for shard, rows in zip(*np.unique(shards[stage], return_counts=True), strict=True):
            listing[stage][str(shard)] = math.ceil(items * rows / len(shards[stage]))
            files |= {f"{stage}/{shard}/{name}": frame[shards[name] == shard] for name, frame in parts.items()}
    for name, frame in files.items():
        write_frame(frame, folder / f"{name}.parquet")
    (folder / "shards.json").write_text(json.dumps(listing))
