"""Teachers' own cases, in the data folder. An id follows from the content, so a link shows the same case for good."""

import re
from pathlib import Path

from fmcsp.errors import InputError
from fmcsp.folders import data_folder
from fmcsp.io import draft_store
from fmcsp.io.json import instance_json, json_values
from fmcsp.model.instance import Instance

_ID = re.compile(r"[0-9a-f]{12}")


def as_json(instance: Instance) -> str:
    return json_values.dumps(instance_json.to_document(instance))


def keep(instance: Instance) -> str:
    """Returns its id."""
    text = as_json(instance)
    case_id = draft_store.digest(text)
    draft_store.save(_folder(case_id), "case", draft_store.Draft(text))
    return case_id


def fetch(case_id: str) -> Instance:
    drafts = draft_store.load(_folder(case_id))[0] if _ID.fullmatch(case_id) else {}
    if "case" not in drafts or draft_store.digest(drafts["case"].value) != case_id:
        raise InputError("this dashboard does not have it. Ask for the case's file, and upload it under Case.")
    return instance_json.from_document(json_values.parse(drafts["case"].value), "Case")


def _folder(case_id: str) -> Path:
    return data_folder() / "cases" / case_id
