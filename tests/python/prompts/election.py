"""The election that is audited: its paper, its files and its dice."""

import csv

DICE = "27182818284590452353"
BATCHES, BATCH_SIZE = 6, 100
# A formula, markup, a direction override and wide letters.
ODD_NAME = "=Cedar <b>\u202e李"
CHOICES = {
    "Mayor": ["Alder", "Alderman", ODD_NAME],
    "Sheriff": ["Oak", "Pine", "Rowan"],
    "Council": ["Elm", "Fir", "Hazel"],
    "Bond": ["Yes", "No"],
}
RULES = {"Sheriff": "Number of positions=1, Number of ranks=3", "Council": "Vote For=2"}
IDS = [
    f"1-{batch}-{position}"
    for batch in range(1, BATCHES + 1)
    for position in range(1, BATCH_SIZE + 1)
]


def paper(ballot_id):
    """A card's marks, by contest.
    Sheriff has a list for each rank. Every fourth card lacks the last two contests."""
    position = int(ballot_id.split("-")[2])
    kind = position % 10
    marks = {
        "Mayor": {0: [], 1: ["Alderman"], 2: [ODD_NAME]}.get(kind, ["Alder"]),
        "Sheriff": {3: [["Pine"], [], ["Oak"]], 4: [["Rowan"], ["Oak", "Pine"]]}.get(
            kind, [["Oak"], ["Pine"]]
        ),
    }
    if position % 4:
        marks |= {
            "Council": ["Hazel"] if kind == 5 else ["Elm", "Fir"],
            "Bond": ["No" if kind == 7 else "Yes"],
        }
    return marks


def write_election(folder):
    columns = [
        (contest, name, rank)
        for contest, names in CHOICES.items()
        for rank in ([1, 2, 3] if contest == "Sheriff" else [0])
        for name in names
    ]

    def cell(marks, contest, name, rank):
        if contest not in marks:
            return ""
        return int(name in ((marks[contest] + [[]] * 3)[rank - 1] if rank else marks[contest]))

    lead = ["CvrNumber", "TabulatorNum", "BatchId", "RecordId", "ImprintedId"]
    rows = [
        ["Test election"],
        [""] * len(lead)
        + [f"{contest} ({RULES.get(contest, 'Vote For=1')})" for contest, _, _ in columns],
        [""] * len(lead) + [f"{name}({rank})" if rank else name for _, name, rank in columns],
        lead + [""] * len(columns),
    ]
    rows += [
        [n, *id_.split("-"), id_, *(cell(paper(id_), *c) for c in columns)]
        for n, id_ in enumerate(IDS, 1)
    ]
    write_csv(folder / "cvr.csv", rows)
    shelves = [[1, batch, BATCH_SIZE, f"Box {(batch + 1) // 2}"] for batch in range(1, BATCHES + 1)]
    write_csv(folder / "manifest.csv", [["tabulator", "batch", "cards", "container"], *shelves])


def write_csv(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
