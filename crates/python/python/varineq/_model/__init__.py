"""Models of players.

| File | Job |
|---|---|
| `axes` | The labels of axes, and broadcasting that matches them |
| `ledger` | The native statement, and the log from which a pickle restores it |
| `indexed` | Brackets and `.loc`, for players and expressions alike |
| `expression` | Arrays of formulas, and their operators |
| `functions` | NumPy's functions on them |
| `players` | Arrays of players |
| `family` | A named array, and values for it |
| `model` | The statement, and its solves |
| `result` | Values and derivatives by name |
"""
