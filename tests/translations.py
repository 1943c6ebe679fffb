"""`python -m tests.translations` brings the PO files up to date with the English catalogues.

A new entry is left empty, and one whose English has changed is marked fuzzy. Either is shown in English, and
fails a test, until it is translated.
"""

import io

from babel.messages import pofile

from app.messages import AppMessage
from solver.common import ENGLISH, LANGUAGES, entries


def updated(content, english):
    catalogue = pofile.read_po(io.BytesIO(content))
    known = {one.context: one for one in catalogue if one.context}
    for one in known.values():
        catalogue.delete(one.id, one.context)
    for code, text in english.items():
        if not text:
            continue
        entry = catalogue.add(text, context=code)
        # Babel takes "% of" for a format of C's kind, which no entry is.
        entry.flags.clear()
        if old := known.get(code):
            entry.string, entry.user_comments = old.string, old.user_comments
            entry.flags |= {"fuzzy"} if old.fuzzy or old.id != text else set()
    pofile.write_po(written := io.BytesIO(), catalogue, width=110)
    return written.getvalue()


if __name__ == "__main__":
    for folder in AppMessage.catalogues:
        for language in LANGUAGES.keys() - {ENGLISH}:
            path = folder / f"{language}.po"
            path.write_bytes(updated(path.read_bytes(), entries((folder,))))
