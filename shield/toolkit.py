"""The parts of the shield's machinery that the game may use. None of them is public.

Apart from this module, the game imports only the modules that define the paper's terms, such as
`arena` and `situation`. The import-linter contracts in pyproject.toml check that.
"""

from shield.asking import AnyShield, BackgroundShield, WaitingShield, start_worker
from shield.behaviour import UNIFORM, as_behaviour, behaviour_warnings, swap_hint
from shield.engines import ENGINES, EngineName, storm_problem, usable_engine
from shield.engines.induction import bellman_backup
from shield.engines.planning import Question, least_risk, solve_with, warm_engine_up
from shield.explain import CrashPath, likeliest_crash, whereabouts
from shield.forever import all_agents, region_of
from shield.progress import latest_activity, progress_line, report
from shield.submdp.bodies import BodyCache, forget_bodies
from shield.submdp.layer import OUT, Layer
from shield.submdp.unfolding import unfold
from shield.worker.background import Background
from shield.worker.process import die_with_parent, lower_priority
from shield.worker.supervisor import InProcess, Worker
