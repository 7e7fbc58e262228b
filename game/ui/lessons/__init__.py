"""Turns a lesson's file into what its steps show. docs/teaching.md describes lessons for users.

Start with `prepared_steps`, which plays and checks all steps when a lesson is opened. `board_step`
then runs the step that is on the screen. The other modules each supply one part of a step.

These words are used throughout:

- The *reader* is the person who takes the lesson, and the *avatar* is that person's snake or robot.
- A *task* is a corridor that the avatar can take at its next crossing, named by its first
  direction. The window calls it a *way*.
- A *verdict* is the shield's answer: each task's risk of a crash, and which tasks are allowed.
- A *try* is one game that shows the reader what can follow a task. *Runs* are many random games
  after a task, whose crashes are counted.
- *Forever* is the setting with which the shield also blocks each task after which an adversary
  could force a crash, however late.
- *Storm* is the model checker that computes the risks, from a program in the language *PRISM*.
"""
