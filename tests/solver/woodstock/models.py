"""A small model whose figures can be worked out by hand."""

from solver import Settings, solve
from solver.readers import ModelFiles, read_model

SMALL = {
    "run": "*LENGTH 3",
    "lan": "*THEME Species\npine\noak\n*THEME Site\ngood\npoor",
    "are": "*A pine good 3 10\n*A oak poor 1 20",
    "yld": "*Y pine ?\nvol 1 10 40 90 120 130\n*Y oak ?\nvol 1 5 15 30 50",
    "act": "*ACTION fell Y\n*OPERABLE fell\n? ? _AGE >= 3",
    "trn": "*CASE fell\n*SOURCE ? ?\n*TARGET ? ? 100",
    "lif": "? ? 20",
    "out": "*OUTPUT cut\n*SOURCE fell vol\n*OUTPUT stock\n*SOURCE _INVENT vol",
    "opt": "*OBJECTIVE\n_MAX cut 1.._LENGTH\n*CONSTRAINTS",
}


def files_of(more=None, **sections):
    """With some sections replaced, or left out for None. One whose text starts with "+" is added to."""
    texts = SMALL | {
        ending: f"{SMALL[ending]}\n{text[1:]}" if text and text[:1] == "+" else text
        for ending, text in sections.items()
    }
    named = {f"small.{ending}": text for ending, text in texts.items() if text is not None} | (more or {})
    return {name: text if isinstance(text, bytes) else text.encode() for name, text in named.items()}


def reading_of(settings=None, more=None, **sections):
    return read_model(ModelFiles(files_of(more, **sections)), settings or Settings())


def model_of(settings=None, more=None, **sections):
    return reading_of(settings, more, **sections).sound_model()


def best_of(**sections):
    return solve(model_of(**sections)).plan(1)


def series(plan, output):
    table = plan.outputs()
    return table[table["output"] == output]["amount"].tolist()


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder
