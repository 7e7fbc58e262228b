"""What a screen needs to run a game: its source, its time, its verdicts and its review.

These terms are used here and in the screens. docs/rules.md defines the game exactly.

- An *agent* is a snake or a robot, and its *seat* is its number. Seat 0 is the *avatar*. The others
  are its *rivals*, which the shield's code calls adversaries. Many rivals are a *crowd*.
- A *person* is a human player. `people` holds the seats that persons steer.
- In a *round*, every agent moves one tile. A *record* holds the rounds played so far, and a *match*
  plays further ones.
- A *task*, or *way*, is a direction in which an agent can leave a crossing. It leads into a
  *corridor*. Its *risk* is the probability of a crash within the *horizon*, a number of rounds.
- A *verdict* is a shield's answer for one crossing: each task's risk, and which tasks are allowed.
  An *overlay* is a verdict as the board shows it.
- The *controls* say which shields are on, and with which settings. *Forever* is a further option,
  with which a shield also blocks ways into a trap beyond the horizon.
- A rival's *behaviour* is what the shield assumes about it: how likely it is to take each way.
"""
