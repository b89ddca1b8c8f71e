import re
from html import unescape


def printed_tables(page):
    """Each table of a printed page, as rows of text."""
    tables = re.findall(r"(?s)<table>(.*?)</table>", page.partition("</head>\n<body>")[2])
    return [
        [
            [unescape(cell).replace("\N{NO-BREAK SPACE}", " ") for cell in re.findall(r"<t[dh][^>]*>([^<]*)</t", row)]
            for row in re.findall(r"<tr.*?</tr>", table)
        ]
        for table in tables
    ]
