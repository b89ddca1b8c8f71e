"""Opens a workbook by its content, after checking how large it would become."""

import io
import zipfile

from fmcsp.errors import InputError
from fmcsp.io.source import Source
from fmcsp.io.tables.sheet import Sheet
from fmcsp.io.workbooks import markup

MAX_UNPACKED_BYTES = 200 * 2**20
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def recognises(source: Source) -> bool:
    return source.data.startswith((_ZIP, _OLD_EXCEL))


def read(source: Source) -> list[Sheet]:
    source.check_size()
    try:
        return _read(source)
    except InputError:
        raise
    except Exception as error:  # The parsers fail in any manner on a damaged file.
        raise InputError(
            f"{source.name}: this workbook cannot be opened. It may be damaged, or locked with a password. "
            "Save it again as .xlsx or CSV."
        ) from error


def _read(source: Source) -> list[Sheet]:
    from fmcsp.io.workbooks import ods, xls, xlsx  # Their libraries are slow to load.

    if source.data.startswith(_OLD_EXCEL):
        return xls.read(source)
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{source.name}: unpacked, the workbook is larger than the limit of {MAX_UNPACKED_BYTES // 2**20} MB. "
                "Copy just the tables to a new file."
            )
        markup.check(archive, source.name)
        return ods.read(source, archive) if "content.xml" in archive.namelist() else xlsx.read(source, archive)
